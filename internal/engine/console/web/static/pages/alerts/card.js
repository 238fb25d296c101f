// One alert.

import { h } from "../../lib/dom.js";
import { dateTime } from "../../lib/format.js";

/**
 * @typedef {object} Alert
 * @property {string} id
 * @property {string} sender
 * @property {string} by
 * @property {string} status
 * @property {string} event
 * @property {string} severity
 * @property {string} headline
 * @property {string} instruction
 * @property {string[]} areas
 * @property {string} sent
 * @property {string} [expires]
 * @property {string} state
 * @property {string} reason
 * @property {boolean} open
 * @property {boolean} clock_behind
 * @property {number} warned
 * @property {number} waiting
 * @property {number} unlocated
 */

/** @type {Record<string, string>} */
const tones = { active: "danger", pending: "info", withheld: "warn" };

/**
 * @param {Alert} alert
 * @param {boolean} mayAct
 */
export function card(alert, mayAct) {
  const title = h(
    "div",
    { class: "row" },
    h("strong", null, alert.event),
    h("span", { class: `badge ${tones[alert.state] ?? ""}` }, alert.state),
    alert.severity && h("span", { class: "badge" }, alert.severity),
    alert.status !== "Actual" && h("span", { class: "badge warn" }, `${alert.status}: not real`),
  );
  const end = h("button", { "data-cancel": alert.id, "data-name": alert.event }, "End alert");
  const until = alert.expires ? `, until ${dateTime(alert.expires)}` : "";
  return h(
    "article",
    { class: "card stack", "data-key": alert.id },
    h("div", { class: "row spread" }, title, mayAct && alert.open && end),
    [alert.headline, alert.areas.join("; "), alert.instruction].filter(Boolean).map((text) => h("p", null, text)),
    effect(alert),
    alert.open && alert.clock_behind && h("p", { class: "notice warn" }, "By the gateway's clock it came before it was sent. Check the clock."),
    h("small", null, `Sent ${dateTime(alert.sent)} by ${alert.sender}${until}. Brought in by ${alert.by}.`),
  );
}

/** @param {Alert} alert */
function effect(alert) {
  if (alert.state !== "active") {
    return alert.open && h("p", { class: "notice warn" }, `It warns nobody now: ${alert.reason}.`);
  }
  const unlocated = alert.unlocated > 0 ? ` Not warned, for want of a position: ${alert.unlocated}.` : "";
  return h("p", { class: "notice info" }, `Nodes to warn: ${alert.warned}. Warnings not yet sent: ${alert.waiting}.${unlocated}`);
}
