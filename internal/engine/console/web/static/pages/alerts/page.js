// Public warnings that came as CAP: what each did, or why it warned nobody.

import { poll, post } from "../../lib/api.js";
import { ask, attempt, fill, h, messageOf } from "../../lib/dom.js";
import { dispatches } from "../../lib/page.js";
import { patch } from "../../lib/patch.js";
import { card } from "./card.js";

/** @typedef {import("./card.js").Alert} Alert */
/** @typedef {{event: string, state: string, reason?: string, warned: number, held?: number}} Taken */

/**
 * @param {HTMLElement} root
 * @param {import("../../lib/page.js").Context} context
 * @returns {() => void}
 */
export function mount(root, { me }) {
  const mayAct = dispatches(me);
  const answer = h("div", { role: "status" });
  const stale = h("p", { class: "notice danger", hidden: true }, "The gateway does not answer. This list may be old.");
  const list = h("div", { class: "stack", onclick: onCancel });
  const file = h("input", { type: "file", name: "alert", required: true, "aria-label": "CAP file" });
  const send = h("button", { type: "submit", class: "primary" }, "Send alert");
  const form = h("form", { class: "card row", onsubmit: onSend }, file, send);
  const about = h("p", { class: "muted" }, "A CAP 1.1 or 1.2 alert warns each node that may be within its area, once.");
  fill(root, h("div", { class: "alerts-page stack" }, h("h1", null, "Alerts"), about, mayAct && form, answer, stale, list));

  const polling = poll("/api/v1/cap/alerts", 2000, show, () => (stale.hidden = false));

  /** @param {Alert[]} alerts */
  function show(alerts) {
    const cards = alerts.map((alert) => card(alert, mayAct));
    stale.hidden = true;
    patch(list, cards.length > 0 ? cards : h("p", { class: "empty" }, "No alerts."));
  }

  /** @param {SubmitEvent} event */
  async function onSend(event) {
    event.preventDefault();
    send.disabled = true;
    try {
      fill(answer, outcome(await post("/api/v1/cap/alerts", file.files?.[0])));
      form.reset();
    } catch (error) {
      fill(answer, h("p", { class: "notice danger" }, messageOf(error)));
    }
    send.disabled = false;
    await polling.now();
  }

  /** @param {MouseEvent} event */
  async function onCancel(event) {
    const { cancel, name } = /** @type {HTMLElement} */ (event.target).dataset;
    if (!cancel) {
      return;
    }
    await ask({
      title: `End the alert "${name}"?`,
      body: h("p", null, "Warnings that still wait are withdrawn, and nobody else is warned."),
      confirm: "End it now",
      danger: true,
      submit: () => post(`/api/v1/cap/alerts/${encodeURIComponent(cancel)}/cancel`),
    });
    await attempt(polling.now);
  }

  return polling;
}

/** @param {Taken} taken */
function outcome(taken) {
  if (taken.reason) {
    return h("p", { class: "notice warn" }, `${taken.event} warned nobody: ${taken.reason}.`);
  }
  const held = taken.held ? ` Left to the township's other gateway: ${taken.held}.` : "";
  const text = taken.state === "active" ? `Warnings queued: ${taken.warned}.${held}` : "The message was taken.";
  return h("p", { class: "notice ok" }, `${taken.event}. ${text}`);
}
