// All that is known of one incident, and what can be done about it.

import { h } from "../../lib/dom.js";
import { clock, duration } from "../../lib/format.js";
import { mediaList } from "../../lib/media.js";
import { closure } from "./list.js";
import { action, badges, delivery, deliveryMeaning, heading, nameOf, quality, timer } from "./parts.js";

/** @typedef {import("./feed.js").Board} Board */
/** @typedef {import("./feed.js").Card} Card */
/** @typedef {import("../../lib/dom.js").Child} Child */

/** How many lines of its conversation an incident keeps. */
const keptLines = 12;

/** @type {Record<string, string>} */
const origins = {
  trigger: "Opened by a trigger.",
  advice: "Added on a model's advice.",
  field_report: "Reported by a field device.",
  beacon: "Raised by a field device's safety beacon.",
  mayday: "Raised on the local network.",
  dispatcher: "Taken by a dispatcher.",
};

/**
 * @param {Board} board
 * @param {Card} card
 * @param {boolean} mayAct
 */
export function detail(board, card, mayAct) {
  return h(
    "section",
    { class: "card stack board-detail", "data-key": card.number, "aria-label": `Incident ${card.number}`, tabindex: -1 },
    h("div", { class: "row spread" }, h("div", { class: "row" }, h("h2", null, heading(card)), badges(card)), timer(card)),
    card.words && h("p", { class: "words" }, `“${card.words}”`),
    card.closed ? closed(board, card) : mayAct && buttons(card),
    facts(board, card),
    card.media && part("Photos and voice", mediaList(card.media)),
    part("Pages", pages(card)),
    card.advice.length > 0 && advice(card),
    part("Transcript", transcript(board, card)),
  );
}

/**
 * @param {string} title
 * @param {Child} body
 */
function part(title, body) {
  return h("div", { class: "part", "data-key": title }, h("h3", null, title), body);
}

/**
 * @param {Board} board
 * @param {Card} card
 */
function closed(board, card) {
  const report = h("a", { href: `#/audit/incident/${card.number}` }, "After-action report");
  return h("p", { class: "notice row spread", "data-key": "closed" }, h("span", null, closure(board, card)), report);
}

/** @param {Card} card */
function buttons({ number, status, reachable }) {
  return h(
    "div",
    { class: "row", "data-key": "actions" },
    action("Accept", "accept", number, status === "waiting" ? "primary" : undefined),
    action("Assign", "assign", number),
    reachable && action("Message", "message", number),
    action("Close", "close", number),
    reachable && action("Restrict", "restrict", number, "quiet"),
  );
}

/**
 * @param {Board} board
 * @param {Card} card
 */
function facts(board, card) {
  const contact = card.reachable || card.closed ? card.caller : "no radio";
  /** @type {[string, Child][]} */
  const rows = [
    ["Caller", [h("strong", null, card.caller_name), h("small", null, ` ${contact}, called at ${clock(card.opened)}`)]],
    ["Position", position(card)],
    ["Routed by", card.needs.map((need) => routing(board, need))],
  ];
  return h("dl", null, rows.map(([term, value]) => [h("dt", null, term), h("dd", null, value)]));
}

/** @param {Card} card */
function position({ position: at, near }) {
  if (!at) {
    return h("strong", null, "Unknown");
  }
  const coordinates = h("span", { class: "mono" }, `${at.lat.toFixed(5)}, ${at.lon.toFixed(5)}`);
  return [coordinates, near && `, near ${near}`, " ", h("span", { class: "quality" }, `(${quality(at)})`)];
}

/**
 * @param {Board} board
 * @param {import("./feed.js").Need} need
 */
function routing(board, need) {
  const rules = need.rules.map((rule) => [h("code", null, rule.label), h("small", null, rule.file ? ` ${rule.file}:${rule.line} ` : " ")]);
  const notes = [
    need.origin && origins[need.origin],
    need.uncertain && "The position is too vague to be sure of the route.",
    need.accepted_by ? `Accepted by ${nameOf(board, need.accepted_by)} after ${duration(need.wait_seconds)}.` : "Nobody has accepted.",
  ];
  return h("div", null, `${need.name}: `, rules, h("p", { class: "muted" }, notes.filter(Boolean).join(" ")));
}

/** @param {Card} card */
function pages(card) {
  const rows = card.pages.map((page) =>
    h("li", null, h("strong", null, page.name), delivery(page), h("small", null, deliveryMeaning(page))),
  );
  return rows.length > 0 ? h("ul", { class: "pages" }, rows) : h("p", { class: "muted" }, "No responder has been paged.");
}

/** @param {Card} card */
function advice(card) {
  return h(
    "div",
    { class: "notice warn", "data-key": "advice" },
    h("h3", null, "Triage: a model's advice, not verified"),
    h("p", null, card.advice.join(" · ")),
  );
}

/**
 * @param {Board} board
 * @param {Card} card
 */
function transcript(board, card) {
  const lines = card.history.map((entry, at) => {
    const who = entry.responder ? nameOf(board, entry.responder) : entry.from === "caller" ? "Caller" : "Gateway";
    const text = entry.text || h("span", { class: "muted" }, "(called, with no words)");
    const followsQuestion = card.history[at - 1]?.text === entry.topic;
    const said = h("span", null, entry.topic && !followsQuestion && h("small", null, `(${entry.topic}) `), text);
    return h("li", { class: entry.from }, h("small", null, clock(entry.time)), h("strong", null, who), said);
  });
  const whole = h("a", { href: `#/audit/incident/${card.number}` }, "The report");
  return [
    h("ol", { class: "transcript" }, lines),
    lines.length >= keptLines && h("small", null, "These are the first 2 and the last 10 lines. ", whole, " has them all."),
  ];
}
