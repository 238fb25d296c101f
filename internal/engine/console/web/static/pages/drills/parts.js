// What the three panels share.

import { h } from "../../lib/dom.js";
import { dateTime, duration } from "../../lib/format.js";

/** @typedef {import("../../lib/dom.js").Child} Child */
/** @typedef {{number: number, by?: string, started: string, running: boolean, seconds_left: number}} Span */

/**
 * @param {string} title
 * @param {Child} buttons
 * @param {...Child} body
 */
export function panel(title, buttons, ...body) {
  const head = h("div", { class: "row spread" }, h("h2", null, title), h("div", { class: "row" }, buttons));
  return h("section", { class: "card stack", "data-key": title }, head, ...body);
}

/**
 * @param {string} action a key of actions
 * @param {string} label
 */
export function button(action, label) {
  return h("button", { "data-action": action }, label);
}

/**
 * @param {string} tone
 * @param {string} text
 */
export function badge(tone, text) {
  return h("span", { class: `badge ${tone}` }, text);
}

/**
 * @param {string} name
 * @param {Span} span
 */
export function course(name, span) {
  const state = span.running ? badge("info", `${duration(span.seconds_left)} left`) : badge("", "ended");
  const by = span.by ? ` by ${span.by}` : "";
  return h("div", { class: "row" }, h("h3", null, `${name} ${span.number}`), state, h("small", null, dateTime(span.started), by));
}
