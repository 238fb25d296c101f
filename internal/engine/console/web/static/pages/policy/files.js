// The list of a draft's files.

import { fill, h } from "../../lib/dom.js";
import { badge, size } from "./parts.js";

/**
 * @param {import("./types.js").Desk} desk
 * @param {(name: string) => void} open
 * @param {AbortSignal} signal
 */
export function fileList({ draft, place }, open, signal) {
  const own = h("div");
  const assets = h("div");
  const defaults = h("div");
  const builtIn = h("details", { open: place.file.startsWith("defaults/") }, h("summary", null, "Built-in defaults"), defaults);
  const element = h("nav", { class: "files stack", "aria-label": "Files" }, h("h3", null, "Your files"), own, assets, builtIn);

  /** @param {string} name */
  function entry(name) {
    const faulty = draft.checked?.problems.some((problem) => problem.file === name && problem.severity === "error");
    const fate = draft.fate(name);
    return h(
      "button",
      { class: "quiet", "data-name": name, "aria-current": String(name === place.file), onclick: () => open(name) },
      h("span", null, name.replace("defaults/", "")),
      faulty ? badge("danger", "error") : fate && badge("info", fate),
    );
  }

  /** @param {string} name */
  function uploaded(name) {
    const props = { class: "link", "data-name": name, "aria-label": `Take out ${name}`, onclick: () => draft.revert(name) };
    return h("p", null, name, " ", badge("info", "uploaded"), " ", h("button", props, "Take out"));
  }

  function draw() {
    const focused = element.querySelector(":focus")?.getAttribute("data-name");
    const stored = draft.base.assets.filter((asset) => !(asset.name in draft.edits.uploads));
    const rows = [
      ...stored.map((asset) => h("p", null, asset.name, " ", h("small", null, size(asset.bytes)))),
      ...Object.keys(draft.edits.uploads).map(uploaded),
    ];
    fill(own, draft.names.map(entry));
    fill(assets, rows.length > 0 && h("h3", null, "Maps and plugins"), rows);
    fill(defaults, draft.base.defaults.map((file) => entry(file.name)));
    [...element.querySelectorAll("button")].find((button) => button.dataset.name === focused)?.focus();
  }

  draft.watch(signal, draw);
  return { element, draw };
}
