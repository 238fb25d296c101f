// Who is safe, and who has not been heard from.

import { h, table } from "../../lib/dom.js";
import { place } from "../../lib/format.js";
import { badge, button, course, panel } from "./parts.js";

/**
 * @typedef {object} Resident
 * @property {string} name
 * @property {string} state
 * @property {number} asks
 * @property {string} [said]
 * @property {boolean} [unverified]
 * @property {number} [incident]
 * @property {import("../../lib/format.js").Position | null} position
 */

/** @typedef {import("./parts.js").Span & {text: string, unlocated: number, counts: Record<string, number>, residents: Resident[]}} RollCall */

/** How many residents the table shows. The most pressing come first. */
const maxRows = 500;

/** @type {Record<string, [string, string]>} */
const states = {
  called: ["danger", "called for help"],
  not_reached: ["warn", "not reached"],
  unanswered: ["warn", "reached, no answer"],
  not_asked: ["", "not asked"],
  safe: ["ok", "safe"],
};

/**
 * @param {RollCall} call
 * @param {boolean} mayAct
 */
export function rollCall(call, mayAct) {
  const action = call.running ? button("endRoll", "End the roll call") : button("roll", "Start a roll call");
  const about = h("p", { class: "muted" }, call.text || "Asks each resident's radio whether they are safe, behind all emergencies.");
  return panel("Roll call", mayAct && action, about, call.number > 0 && report(call));
}

/** @param {RollCall} call */
function report(call) {
  const more = call.residents.length - maxRows;
  return [
    course("Roll call", call),
    h("div", { class: "row" }, Object.entries(states).map(([state, [tone, name]]) => badge(tone, `${call.counts[state]} ${name}`))),
    call.unlocated > 0 && h("p", { class: "notice warn" }, `Left out of the fence for want of a position: ${call.unlocated}.`),
    table(["Resident", "State", "Times asked", "Last position", "Said"], call.residents.slice(0, maxRows).map(row)),
    more > 0 && h("small", null, `${more} more are listed by tocsin rollcall report.`),
  ];
}

/** @param {Resident} resident */
function row(resident) {
  const link = resident.incident ? h("a", { href: `#/board/${resident.incident}` }, `#${resident.incident}`) : null;
  const state = h("div", { class: "row" }, badge(...states[resident.state]), resident.unverified && badge("warn", "unverified"), link);
  const at = resident.position ? place(resident.position) : "unknown";
  return [resident.name, state, String(resident.asks), at, resident.said ?? ""];
}
