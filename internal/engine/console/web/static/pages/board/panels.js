// What surrounds the incidents: counts, alarms, the inbox, responders and restrictions.

import { h } from "../../lib/dom.js";
import { clock, duration } from "../../lib/format.js";
import { action, badge, counted, nameOf, panel } from "./parts.js";

/** @typedef {import("./feed.js").Board} Board */
/** @typedef {import("./feed.js").InboxEntry} InboxEntry */

/** @type {Record<string, [words: string, tone: string]>} */
const inboxKinds = {
  message: ["Message", ""],
  alert: ["Alert", "warn"],
  blocked_call: ["Blocked call", "danger"],
  overflow_call: ["Call past the limit", "danger"],
  undecryptable: ["Could not be decrypted", "danger"],
};

/**
 * @param {Board} board
 * @param {boolean} mayAct
 */
export function summary(board, mayAct) {
  const counts = [
    `${board.incidents.length + board.more} open`,
    `${board.unaccepted} not accepted`,
    board.open_menus > 0 && `${counted(board.open_menus, "caller")} at the menu`,
    `${counted(board.queue, "text")} queued`,
  ];
  return h(
    "div",
    { class: "row board-summary" },
    h("h1", null, "Board"),
    h("p", { class: "muted" }, counts.filter(Boolean).join(" · ")),
    h("time", { title: "The gateway's time" }, clock(board.time)),
    mayAct && [action("Walk-in call", "walkIn"), action("Alert a fence", "alert")],
    mayAct && board.unaccepted > 1 && action("Close many", "closeMany"),
  );
}

/** @param {Board} board */
export function alarms(board) {
  return board.alarms.map(({ name, detail, since }) =>
    h("p", { class: "notice warn", "data-key": name }, h("strong", null, `Alarm, ${clock(since)}: `), detail),
  );
}

/** @param {InboxEntry} entry */
export function inboxKey(entry) {
  return `${entry.from} ${entry.time}`;
}

/**
 * Calls that paged nobody come first, so that chat cannot bury one.
 * @param {Board} board
 * @param {boolean} mayAct
 */
export function inbox(board, mayAct) {
  /** @param {InboxEntry} entry */
  const rank = (entry) => Number(inboxKinds[entry.kind]?.[1] === "danger");
  const rows = board.inbox.toSorted((a, b) => rank(b) - rank(a)).map((entry) =>
    h(
      "li",
      { class: "letter", "data-key": inboxKey(entry) },
      h(
        "div",
        null,
        h("div", { class: "row" }, h("strong", null, entry.name), badge(...inboxKinds[entry.kind]), h("small", null, clock(entry.time))),
        h("p", null, entry.text),
      ),
      mayAct && action("Open a call", "callFor", inboxKey(entry)),
    ),
  );
  const none = h("p", { class: "muted" }, "Texts that paged nobody show here.");
  return panel("inbox", `Inbox (${rows.length})`, rows.length > 0 ? h("ul", { class: "rows", tabindex: 0 }, rows) : none);
}

/** @param {import("./feed.js").Responder} responder */
export function standing({ busy, on_duty: onDuty }) {
  const duty = onDuty ? "" : ", off duty";
  if (busy.length > 0) {
    return `Busy on ${busy.map((number) => `#${number}`).join(" ")}${duty}`;
  }
  return onDuty ? "Free" : "Off duty";
}

/** @param {Board} board */
export function responders(board) {
  const rows = board.responders.map((responder) => {
    const heard = responder.heard_seconds_ago;
    const notes = [...responder.roles, responder.on_lan && "on the local network", heard === null ? "never heard" : `heard ${duration(heard)} ago`];
    const tone = responder.busy.length > 0 ? "info" : responder.on_duty ? "ok" : "";
    return h(
      "li",
      null,
      h("div", { class: "row spread" }, h("strong", null, responder.name), badge(standing(responder), tone)),
      h("small", null, notes.filter(Boolean).join(" · ")),
    );
  });
  return panel("responders", "Responders", h("ul", { class: "rows" }, rows));
}

/**
 * @param {Board} board
 * @param {boolean} mayAct
 */
export function restrictions(board, mayAct) {
  const rows = board.restrictions.map(({ node, name, by, seconds_left: left }) =>
    h(
      "li",
      { class: "letter", "data-key": node },
      h("div", null, h("strong", null, name), h("p", { class: "muted" }, `${duration(left)} left · by ${nameOf(board, by)}`)),
      mayAct && action("Lift", "lift", node),
    ),
  );
  return rows.length > 0 && panel("restrictions", "Restricted", h("ul", { class: "rows" }, rows));
}
