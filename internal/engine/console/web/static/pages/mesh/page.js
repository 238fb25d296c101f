// The Mesh page: who hears whom, what to worry about, and where the airtime goes.

import { poll } from "../../lib/api.js";
import { fill, h } from "../../lib/dom.js";
import { patch } from "../../lib/patch.js";
import { airtime } from "./airtime.js";
import { nodeTable, pathInWords } from "./table.js";
import { drawing, legend } from "./web.js";

/** @param {HTMLElement} root */
export function mount(root) {
  /** @type {import("./types.js").Survey | undefined} */
  let survey;
  let chosen = "";

  const warnings = h("div", { class: "stack" });
  const picture = h("div", { class: "scroll", onclick: choose });
  const caption = h("p", { role: "status" });
  const radios = h("div", { class: "stack" });
  const table = h("div", { class: "scroll", onclick: choose });
  const caveat = "The radios' firmware does the routing. This is what the gateway has overheard, and anyone on the channel can forge it.";
  fill(
    root,
    h("div", null, h("h1", null, "Mesh"), h("p", { class: "muted" }, caveat)),
    warnings,
    h("div", { class: "halves" }, h("section", { class: "card stack" }, h("h2", null, "Links"), picture, caption, legend()), radios),
    h("section", { class: "card stack" }, h("h2", null, "Nodes"), table),
  );

  /** @param {Event} event */
  function choose(event) {
    const id = /** @type {Element} */ (event.target).closest("[data-node]")?.getAttribute("data-node");
    if (id) {
      chosen = id === chosen ? "" : id;
      show();
    }
  }

  function show() {
    if (!survey) {
      return;
    }
    const { map } = survey;
    patch(warnings, map.warnings.map(warning));
    patch(picture, drawing(map, chosen));
    patch(caption, pathInWords(map, chosen));
    patch(radios, survey.airtime.map(airtime));
    patch(table, nodeTable(map, chosen));
  }

  return poll("/api/v1/mesh", 5000, (fresh) => {
    survey = fresh;
    show();
  });
}

/** @param {{name: string, detail: string}} alarm */
function warning({ name, detail }) {
  const [tone, title] = name.startsWith("unreachable:") ? ["danger", "Unreachable. "] : ["warn", "Single point of failure. "];
  return h("p", { class: `notice ${tone}`, "data-key": name }, h("strong", null, title), detail);
}
