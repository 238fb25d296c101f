// The lists of open and of closed incidents.

import { h } from "../../lib/dom.js";
import { clock } from "../../lib/format.js";
import { badges, delivery, heading, nameOf, panel, timer } from "./parts.js";

/** @typedef {import("./feed.js").Board} Board */
/** @typedef {import("./feed.js").Card} Card */

/** How many of an incident's pages its entry shows. */
const maxPages = 4;

/**
 * @param {Board} board
 * @param {number} selected
 */
export function openIncidents(board, selected) {
  return h(
    "section",
    { class: "stack board-open", "data-key": "open", "aria-label": "Open incidents" },
    board.incidents.map((card) => entry(card, card.number === selected)),
    board.incidents.length === 0 && h("p", { class: "card empty" }, "No open incidents."),
    board.more > 0 && h("p", { class: "notice warn" }, `${board.more} less urgent incidents are not shown.`),
  );
}

/**
 * @param {Card} card
 * @param {boolean} selected
 */
function entry(card, selected) {
  const pages = card.pages.slice(0, maxPages);
  const unseen = card.pages.length - pages.length;
  return h(
    "a",
    { ...selecting(card), class: `card incident ${card.status}`, "aria-current": selected && "true" },
    h("div", { class: "row spread" }, h("h2", null, heading(card)), timer(card)),
    h("p", { class: "gist" }, h("strong", null, card.caller_name), card.words && ` “${card.words}”`),
    h("div", { class: "row" }, badges(card)),
    h("ul", null, pages.map((page) => h("li", { class: "row spread" }, h("span", null, page.name), delivery(page)))),
    unseen > 0 && h("small", null, `and ${unseen} more`),
  );
}

/** @param {Card} card */
function selecting(card) {
  return { href: `#/board/${card.number}`, "data-action": "select", "data-key": card.number };
}

/** @param {Board} board */
export function closedIncidents(board) {
  const rows = board.closed.map((card) =>
    h(
      "li",
      { "data-key": card.number },
      h(
        "div",
        { class: "row spread" },
        h("a", selecting(card), heading(card)),
        h("a", { href: `#/audit/incident/${card.number}`, "aria-label": `Report on #${card.number}` }, "Report"),
      ),
      h("small", null, `${card.caller_name} · ${closure(board, card)}`),
    ),
  );
  return rows.length > 0 && panel("closed", "Recently closed", h("ul", { class: "rows" }, rows));
}

/**
 * @param {Board} board
 * @param {Card} card
 */
export function closure(board, { closed }) {
  const reason = closed?.reason ? `: ${closed.reason}` : "";
  return closed ? `Closed at ${clock(closed.time)} by ${nameOf(board, closed.by)}${reason}` : "";
}
