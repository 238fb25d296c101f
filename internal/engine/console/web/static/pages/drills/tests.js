// Who had each test page, and who accepted it.

import { h, table } from "../../lib/dom.js";
import { dateTime, duration } from "../../lib/format.js";
import { badge, button, course, panel } from "./parts.js";

/** @typedef {{name: string, state: string, accept_seconds: number | null, late: boolean}} Testee */
/** @typedef {import("./parts.js").Span & {skipped?: string, accepted: number, responders: Testee[]}} TestPage */

/** @type {Record<string, string>} */
const radios = { not_sent: "not sent", sent: "not confirmed", delivered: "had it", accepted: "had it" };

/**
 * @param {{test_pages: TestPage[], schedules: {label: string, next: string}[]}} drills
 * @param {boolean} mayAct
 */
export function testPages({ test_pages: [latest, ...earlier], schedules }, mayAct) {
  const next = schedules.map((schedule) => `${dateTime(schedule.next)} (${schedule.label})`).join(", ");
  return panel(
    "Test pages",
    mayAct && !latest?.running && button("page", "Send a test page"),
    h("p", { class: "muted" }, next ? `Next: ${next}.` : "None is scheduled. A test_page block in the policy schedules one."),
    latest && report(latest),
    earlier.length > 0 && h("h3", null, "Earlier"),
    earlier.map((test) => h("small", null, `${dateTime(test.started)}: ${outcome(test)}`)),
  );
}

/** @param {TestPage} test */
function outcome(test) {
  if (test.skipped) {
    return `skipped, because ${test.skipped}.`;
  }
  const missing = test.responders.filter((testee) => testee.state !== "accepted").map((testee) => testee.name);
  return `${test.accepted} of ${test.responders.length} accepted.${missing.length > 0 ? ` Missing: ${missing.join(", ")}.` : ""}`;
}

/** @param {TestPage} test */
function report(test) {
  if (test.skipped) {
    return h("p", { class: "notice warn" }, `${dateTime(test.started)}: ${outcome(test)}`);
  }
  const rows = test.responders.map((testee) => [testee.name, radios[testee.state], acceptance(testee, test.running)]);
  return [course("Test page", test), table(["Responder", "Radio", "Accepted"], rows)];
}

/**
 * @param {Testee} testee
 * @param {boolean} running
 */
function acceptance(testee, running) {
  if (testee.accept_seconds === null) {
    return running ? badge("warn", "not yet") : badge("danger", "no");
  }
  const after = `after ${duration(testee.accept_seconds)}`;
  return testee.late ? badge("warn", `late, ${after}`) : badge("ok", after);
}
