// Shows how a policy's own tests went.

import { h } from "../../lib/dom.js";
import { badge, count, notice, sourceLink } from "./parts.js";

/** @typedef {import("./types.js").Desk} Desk */
/** @typedef {{label: string, file?: string, line?: number}} Rule */
/** @typedef {Rule & {failures: {message: string, file?: string, line?: number}[] | null, transcript: string[] | null}} Result */
/** @typedef {{ok: boolean, passed: number, failed: number, tests: Result[] | null, untested: (Rule & {type: string})[] | null}} Report */

/**
 * @param {Desk} desk
 * @param {Report} report
 */
export function testsView(desk, report) {
  const tests = report.tests ?? [];
  const untested = report.untested ?? [];
  const rules = untested.map((rule) => h("li", null, `${rule.type} ${rule.label} `, sourceLink(desk, rule)));
  return [
    verdict(report),
    ...tests.filter(failed).map((test) => result(desk, test)),
    report.passed > 0 && h(
      "details",
      null,
      h("summary", null, "The tests that passed"),
      tests.filter((test) => !failed(test)).map((test) => result(desk, test)),
    ),
    rules.length > 0 && h("details", null, h("summary", null, `No test reaches ${count(rules.length, "rule")}`), h("ul", null, rules)),
  ];
}

/** @param {Result} test */
function failed(test) {
  return Boolean(test.failures?.length);
}

/** @param {Report} report */
function verdict(report) {
  if (!report.ok) {
    return notice("danger", `${count(report.failed, "test")} failed. The draft cannot be applied until all pass.`);
  }
  if (report.passed === 0) {
    return notice("warn", "This policy has no tests. A test block plays a call and says who must be paged.");
  }
  return notice("ok", `${count(report.passed, "test")} passed.`);
}

/**
 * @param {Desk} desk
 * @param {Result} test
 */
function result(desk, test) {
  return h(
    "details",
    { class: "result", open: failed(test) },
    h("summary", null, failed(test) ? badge("danger", "failed") : badge("ok", "passed"), " ", test.label),
    test.failures?.map((failure) => h("p", null, failure.message, " ", sourceLink(desk, failure))),
    h("pre", { class: "report" }, test.transcript?.join("\n")),
  );
}
