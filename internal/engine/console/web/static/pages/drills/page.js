// Test pages, drills and roll calls: their controls and their reports.

import { poll } from "../../lib/api.js";
import { attempt, fill, h } from "../../lib/dom.js";
import { dispatches } from "../../lib/page.js";
import { patch } from "../../lib/patch.js";
import { actions } from "./actions.js";
import { drill } from "./drill.js";
import { rollCall } from "./rollcall.js";
import { testPages } from "./tests.js";

/**
 * @param {HTMLElement} root
 * @param {import("../../lib/page.js").Context} context
 * @returns {() => void}
 */
export function mount(root, { me }) {
  const mayAct = dispatches(me);
  const practice = h("div", { class: "stack" });
  const roll = h("div", { class: "stack" });
  fill(root, h("div", { class: "drills-page stack", onclick: onAction }, practice, roll));

  const polls = [
    poll("/api/v1/drills", 2000, (all) => patch(practice, testPages(all, mayAct), drill(all.drill, mayAct))),
    poll("/api/v1/rollcall", 3000, (call) => patch(roll, rollCall(call, mayAct))),
  ];

  /** @param {MouseEvent} event */
  async function onAction(event) {
    const action = actions[/** @type {HTMLElement} */ (event.target).dataset.action ?? ""];
    if (action) {
      await attempt(action);
      await Promise.all(polls.map((polling) => polling.now()));
    }
  }

  return () => polls.forEach((stop) => stop());
}
