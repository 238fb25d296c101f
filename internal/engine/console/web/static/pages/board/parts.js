// Small pieces that the board's panels share.

import { h } from "../../lib/dom.js";
import { distance, duration } from "../../lib/format.js";

/** @typedef {import("./feed.js").Card} Card */
/** @typedef {import("./feed.js").Page} Page */
/** @typedef {import("../../lib/dom.js").Child} Child */

/** How far a page can go, in order, and what is then known. */
const deliveries = new Map([
  ["queued", "Saved, and waiting for the radio"],
  ["sent", "The gateway's radio took it"],
  ["relayed", "A neighbour repeated it"],
  ["delivered", "Their device has it; it may be unread"],
  ["accepted", "A person took the call"],
]);

/** @type {Record<string, [words: string, tone: string]>} */
const statuses = {
  waiting: ["Not accepted", "danger"],
  accepted: ["Accepted", "info"],
  enroute: ["En route", "info"],
  onscene: ["On scene", "ok"],
  closed: ["Closed", ""],
};

/**
 * @param {string} words
 * @param {string} [tone]
 */
export function badge(words, tone = "") {
  return h("span", { class: `badge ${tone}` }, words);
}

/**
 * A button for the page's listener, which finds it by its action and key.
 * @param {string} label
 * @param {string} name one of actions.js
 * @param {string | number} [key] what it acts on
 * @param {string} [style]
 */
export function action(label, name, key, style) {
  return h("button", { class: style, "data-action": name, "data-key": key }, label);
}

/**
 * @param {string} name
 * @param {string} title
 * @param {...Child} children
 */
export function panel(name, title, ...children) {
  return h("section", { class: `card stack board-${name}`, "data-key": name }, h("h2", null, title), ...children);
}

/** @param {Card} card */
export function heading(card) {
  return `#${card.number} ${card.mayday ? "MAYDAY · " : ""}${card.title}`;
}

/** @param {Card} card */
export function badges(card) {
  return [
    badge(...statuses[card.status]),
    card.no_response && badge("Caller silent", "warn"),
    card.safe && badge("Caller says safe", "warn"),
    badge(`Severity ${card.severity} of 5`),
    card.linked && badge(`May be the same event as ${numbers(card.linked)}`, "info"),
  ];
}

/**
 * How long the caller has waited for an acceptance or, once there is one, how
 * long the incident has been open.
 * @param {Card} card
 */
export function timer(card) {
  const waits = card.needs.filter((need) => !need.accepted_by).map((need) => need.wait_seconds);
  const waiting = card.status === "waiting";
  const seconds = waiting ? Math.max(...waits) : card.open_seconds;
  const label = card.closed ? "lasted " : waiting ? "waiting " : "open ";
  return h("span", { class: waiting ? "timer waiting" : "timer" }, h("small", null, label), duration(seconds));
}

/**
 * Five steps, filled as far as the page has gone, and the same in words.
 * @param {Page} page
 */
export function delivery(page) {
  const states = [...deliveries.keys()];
  const reached = states.indexOf(page.state);
  const steps = states.map((_, at) => h("i", { class: at <= reached ? "reached" : null }));
  const words = page.failure ? "✕ failed" : page.state === "accepted" ? "✓ accepted" : page.state;
  const shape = h("span", { class: "steps", "aria-hidden": "true" }, steps);
  return h("span", { class: `delivery ${page.failure ? "failed" : page.state}` }, shape, words);
}

/** @param {Page} page */
export function deliveryMeaning(page) {
  if (page.failure) {
    return `It was ${page.state}; the last try failed: ${page.failure.replaceAll("_", " ")}`;
  }
  return page.progress && page.progress !== "accepted" ? statuses[page.progress][0] : deliveries.get(page.state);
}

/**
 * A position's uncertainty and age.
 * @param {import("./feed.js").Position} position
 */
export function quality({ uncertainty_m: meters, age_seconds: age, source }) {
  return [
    meters === null ? "uncertainty unknown" : `±${distance(meters)}`,
    age === null ? "age unknown" : `${duration(age)} old`,
    source === "manual" && "set by hand",
    source === "typed" && "typed in a text",
  ].filter(Boolean).join(", ");
}

/**
 * A responder's name. A dispatcher's label is readable as it is.
 * @param {import("./feed.js").Board} board
 * @param {string} label
 */
export function nameOf(board, label) {
  return board.responders.find((responder) => responder.label === label)?.name ?? label;
}

/**
 * @param {number} count
 * @param {string} noun
 */
export function counted(count, noun) {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

/** @param {number[]} incidents */
function numbers(incidents) {
  const shown = incidents.slice(0, 3).map((number) => `#${number}`);
  return shown.join(", ") + (incidents.length > shown.length ? ` and ${incidents.length - shown.length} more` : "");
}
