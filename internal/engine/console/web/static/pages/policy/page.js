// The policy page: a draft, and tabs that edit it, try it and apply it.

import { fill, h, messageOf } from "../../lib/dom.js";
import { openDraft } from "./draft.js";
import { editTab } from "./edit.js";
import { historyTab } from "./history.js";
import { mapTab } from "./map.js";
import { notice } from "./parts.js";
import { pluginTab } from "./plugin.js";
import { reviewTab } from "./review.js";
import { changeNotice, standing } from "./standing.js";

/** @typedef {import("./types.js").Desk} Desk */

/** @type {{name: string, title: string, build: import("./types.js").Tab}[]} */
const tabs = [
  { name: "edit", title: "Edit", build: editTab },
  { name: "map", title: "Fences", build: mapTab },
  { name: "plugin", title: "Plugins", build: pluginTab },
  { name: "review", title: "Test and apply", build: reviewTab },
  { name: "history", title: "History", build: historyTab },
];

/**
 * @param {HTMLElement} root
 * @param {import("../../lib/page.js").Context} context
 */
export function mount(root, { me, rest }) {
  const key = `policy-draft:${me.name}`;
  const head = h("div", { class: "stack" });
  const news = h("div", { class: "outlet", role: "status", tabindex: -1 });
  const content = h("div");
  const buttons = tabs.map((tab) => h("button", { onclick: () => show(tab.name) }, tab.title));
  const mounted = new AbortController();
  let shown = new AbortController();
  let current = rest;
  /** @type {Desk | undefined} */
  let desk;

  /** @param {string} name */
  function show(name) {
    const tab = tabs.find((other) => other.name === name) ?? tabs[0];
    current = tab.name;
    shown.abort();
    shown = new AbortController();
    buttons.forEach((button, i) => button.setAttribute("aria-current", String(tabs[i] === tab)));
    history.replaceState(null, "", `#/policy/${tab.name}`);
    fill(content, desk && tab.build(desk, AbortSignal.any([mounted.signal, shown.signal])));
  }

  /** @type {Desk["edit"]} */
  function edit(file, line) {
    Object.assign(desk?.place ?? {}, { file, line });
    show("edit");
  }

  /** @type {Desk["wentLive"]} */
  async function wentLive(changed) {
    current = "history";
    await load();
    fill(news, changeNotice(changed));
    news.focus();
  }

  async function load() {
    try {
      const draft = await openDraft(key);
      if (mounted.signal.aborted) {
        return;
      }
      desk?.draft.close();
      desk = { draft, place: desk?.place ?? { file: draft.names[0] }, edit, wentLive };
      fill(head, standing(draft, load, mounted.signal));
      fill(news);
      show(current);
    } catch (error) {
      fill(content, notice("danger", `The policy could not be opened. ${messageOf(error)} `, h("button", { onclick: load }, "Try again")));
    }
  }

  // Another window of this browser has the same draft.
  addEventListener("storage", (event) => event.key === key && load(), { signal: mounted.signal });
  fill(root, h("div", { class: "stack" }, head, news, h("nav", { class: "steps", "aria-label": "Policy" }, buttons), content));
  load();
  return () => {
    mounted.abort();
    desk?.draft.close();
  };
}
