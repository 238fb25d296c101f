// The History tab: each revision that has been live, what it changed, and the way back.

import { get, post } from "../../lib/api.js";
import { ask, field, h } from "../../lib/dom.js";
import { dateTime } from "../../lib/format.js";
import { diffView } from "./diff.js";
import { policyPath } from "./draft.js";
import { badge, count, outlet, short } from "./parts.js";

/** @typedef {import("./types.js").Desk} Desk */

/**
 * @typedef {object} Applied
 * @property {string} time
 * @property {string} revision
 * @property {string} [previous]
 * @property {string} by
 * @property {string} reason
 * @property {boolean} rollback
 * @property {boolean} live
 * @property {{days: number, incidents: number, changed: number, flagged: number} | null} dry_run
 */

/** @type {import("./types.js").Tab} */
export function historyTab(desk, signal) {
  const list = outlet(signal);
  list.show("Loading…", async () => {
    /** @type {Applied[]} */
    const history = await get(`${policyPath}/history`, signal);
    const newestFirst = history.toReversed();
    return newestFirst.map((applied) => entry(desk, applied, newestFirst[0].revision, signal));
  });
  return h("div", { class: "narrow" }, list.element);
}

/**
 * @param {Desk} desk
 * @param {Applied} applied
 * @param {string} live
 * @param {AbortSignal} signal
 */
function entry(desk, applied, live, signal) {
  const { revision, previous, dry_run: tried } = applied;
  const facts = [dateTime(applied.time), applied.by && `by ${applied.by}`, `revision ${short(revision)}`];
  if (tried?.days) {
    facts.push(`dry-run: ${tried.changed} of ${count(tried.incidents, "incident")} changed, ${tried.flagged} flagged`);
  }
  const title = h("div", { class: "row" }, h("h3", null, applied.reason), applied.live && badge("ok", "live"), applied.rollback && badge("warn", "rollback"));
  const back = revision !== live && h("button", { onclick: () => askToRollBack(desk, revision, live, signal) }, "Roll back to this…");
  return h(
    "article",
    { class: "card stack" },
    h("div", { class: "row spread" }, h("div", null, title, h("small", null, facts.filter(Boolean).join(" · "))), back),
    previous && changes("What it changed", previous, revision, signal),
  );
}

/**
 * A diff that is fetched when it is opened.
 * @param {string} title
 * @param {string} from
 * @param {string} to
 * @param {AbortSignal} signal
 */
function changes(title, from, to, signal) {
  const diff = outlet(signal);
  const details = h("details", null, h("summary", null, title), diff.element);
  details.addEventListener("toggle", () => {
    if (details.open) {
      diff.show("Comparing…", async () => diffView((await get(`${policyPath}/diff?from=${from}&to=${to}`, signal)).files));
    }
  });
  return details;
}

/**
 * @param {Desk} desk
 * @param {string} to
 * @param {string} live
 * @param {AbortSignal} signal
 */
function askToRollBack(desk, to, live, signal) {
  const reason = h("input", { name: "reason", required: true, maxlength: 1000, autocomplete: "off" });
  return ask({
    title: `Roll back to ${short(to)}?`,
    body: [
      h("p", null, "It goes live at once, with no tests or dry-run. Open incidents carry on."),
      field("Reason", reason, "It goes into the audit log with your name."),
      h("div", { class: "page-policy" }, changes("What this would change", live, to, signal)),
    ],
    confirm: "Roll back",
    danger: true,
    submit: async (values) => desk.wentLive(await post(`${policyPath}/rollback`, { to, live, reason: values.reason })),
  });
}
