// The drill and its calls, which the board does not show.

import { h, table } from "../../lib/dom.js";
import { duration } from "../../lib/format.js";
import { badge, button, course, panel } from "./parts.js";

/** @typedef {import("../board/feed.js").Card} Card */

/**
 * @param {(import("./parts.js").Span & {calls: Card[]}) | null} last
 * @param {boolean} mayAct
 */
export function drill(last, mayAct) {
  const buttons = last?.running ? [button("call", "Exercise call"), button("end", "End the drill")] : button("start", "Start a drill");
  return panel(
    "Drill",
    mayAct && buttons,
    h("p", { class: "muted" }, "Only calls made here, or sent as “!drill fire …”, are exercises. Every other call is real, and goes to the board."),
    last && course("Drill", last),
    last && last.calls.length > 0 && table(["Call", "Caller", "Paged", "Accepted", "Status"], last.calls.map(row)),
  );
}

/** @param {Card} call */
function row(call) {
  return [
    [badge("warn", "EXERCISE"), ` #${call.number} ${call.title}`],
    [call.caller_name, call.words && ` “${call.words}”`],
    call.pages.map((page) => h("div", null, `${page.name}: ${page.failure ?? page.state}`)),
    call.needs.map((need) => h("div", null, need.accepted_by ? `after ${duration(need.wait_seconds)}` : "no")),
    call.status,
  ];
}
