// The after-action report on one incident, fit to print.

import { h } from "../../lib/dom.js";
import { clock, dateTime } from "../../lib/format.js";
import { intervals, loader, section, span, table } from "./parts.js";

/** @typedef {any} Report a review.AfterAction */

/** @type {Record<string, string>} */
const words = {
  never: "Never",
  waiting: "Still waiting",
  not_applicable: "Not applicable",
  accepted: "Accepted",
  enroute: "En route",
  onscene: "On scene",
};

/** The rest of a timeline is the radio's comings and goings, and is set more quietly. */
const packetTypes = ["tx", "delivery", "abandoned"];

/**
 * @param {string} number
 * @param {AbortSignal} ended
 */
export function afterAction(number, ended) {
  const body = h("div", { class: "stack" });
  const print = h("button", { class: "primary", onclick: () => window.print() }, "Print");
  const tools = h("div", { class: "row spread audit-tools" }, h("a", { href: "#/audit" }, "Back to the log"), print);
  loader(body, ended)(`/api/v1/audit/incidents/${encodeURIComponent(number)}`, describe);
  return h("article", { class: "stack audit-report" }, tools, body);
}

/** @param {Report} report */
function describe(report) {
  const day = report.called.slice(0, 10);
  const when = (/** @type {string | null} */ time) => {
    const text = time && (time.startsWith(day) ? clock(time) : dateTime(time));
    return time ? h("time", { datetime: time }, text) : "–";
  };
  return [
    h("h1", null, `After-action report: incident #${report.number}`),
    h("p", { class: "muted" }, `${report.town}. Times are in ${report.timezone}. From the audit log up to line ${report.log_end}.`),
    report.omitted > 0 && h("p", { class: "notice warn" }, `${report.omitted} rows are left out. Export the incident for all of them.`),
    section("The call", facts(report)),
    section("Routing", routings(report, when)),
    section("Pages", pages(report, when)),
    section("Response", responses(report, when)),
    section("Timeline", timeline(report, when)),
  ];
}

/** @typedef {(time: string | null) => HTMLElement | string} When */

/** @param {Report} report */
function facts({ called, caller, caller_name, where, last_where, closed, intervals: measured }) {
  const lengths = intervals.map(([key, name]) => [name, words[measured[key].outcome] ?? span(measured[key].seconds)]);
  const end = closed ? [`${dateTime(closed.time)} by ${closed.by}`, closed.reason].filter(Boolean).join(": ") : "Still open";
  const rows = [
    ["Called", dateTime(called)],
    ["Caller", caller_name === caller ? caller : `${caller_name} (${caller})`],
    ["Position", where],
    ["Last position", last_where],
    ...lengths,
    ["Closed", end],
  ];
  const known = rows.filter(([, value]) => value);
  return h("dl", null, known.map(([name, value]) => [h("dt", null, name), h("dd", null, value)]));
}

/**
 * @param {Report} report
 * @param {When} when
 */
function routings(report, when) {
  const rows = report.routings.map((/** @type {any} */ r) => {
    const rule = [r.routes.join(", "), " ", h("small", null, r.rules.join(", "))];
    return [when(r.time), r.kind, r.words, r.severity, rule, h("code", null, r.revision), r.paged];
  });
  return table(["Time", "Kind", "Words", "Severity", "Rule", "Revision", "Routed to"], rows);
}

/**
 * @param {Report} report
 * @param {When} when
 */
function pages(report, when) {
  const rows = report.pages.map((/** @type {any} */ page) => {
    const stages = [page.sent, page.relayed, page.delivered].map(when);
    return [page.to, page.lan ? "Local network" : "Radio", ...stages, page.tries, page.problem];
  });
  return table(["To", "By", "Sent", "Relayed", "Delivered", "Tries", "Problem"], rows, "No page has left the queue.");
}

/**
 * @param {Report} report
 * @param {When} when
 */
function responses(report, when) {
  const rows = report.responses.map((/** @type {any} */ r) => [when(r.time), r.responder, words[r.progress], r.kinds?.join(", ")]);
  return table(["Time", "Responder", "Step", "Took"], rows, "Nobody has accepted.");
}

/**
 * @param {Report} report
 * @param {When} when
 */
function timeline(report, when) {
  const rows = report.timeline.map((/** @type {import("./parts.js").Entry} */ { time, type, summary }) => [
    when(time),
    h(packetTypes.includes(type) ? "small" : "span", null, summary),
  ]);
  return table(["Time", "What happened"], rows);
}
