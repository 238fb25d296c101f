// Searches the log, and exports what it finds.

import { field, h } from "../../lib/dom.js";
import { dateTime } from "../../lib/format.js";
import { loader, queryOf, section } from "./parts.js";

const kinds = {
  Everything: "",
  Calls: "sos_dispatch,sos_911_triggered,sos_911_no_response,sos_false_alarm,sos_repeated,sos_safe,trigger_fired",
  "Calls that paged nobody": "sos_blocked,undecryptable",
  "Calls past the limit": "sos_turned_away",
  Responses: "responded,told,escalated,incident_closed,duty",
  "Texts received": "rx",
  "Texts sent": "tx,delivery,abandoned",
  "Users' actions": "user_action,policy_applied",
  Lockouts: "restricted,restriction_lifted,restriction_expired",
  Plugins: "plugin,plugin_call,plugin_advice",
  "Trouble and restarts": "alarm,notices_dropped,rule_failed,clock_jumped,gap,system",
};

/**
 * @param {AbortSignal} ended
 * @param {(query: URLSearchParams) => void} onSearch
 */
export function search(ended, onSearch) {
  const results = h("div", { class: "audit-results" });
  const load = loader(results, ended);
  const csv = h("a", { class: "button", download: true }, "Export CSV");
  const jsonl = h("a", { class: "button", download: true }, "Export JSONL");
  const inputs = h("label", { class: "row" }, h("input", { type: "checkbox", name: "inputs", value: "true" }), "Raw inputs and chat too");
  const actions = h("div", { class: "row audit-actions" }, h("button", { class: "primary" }, "Search"), inputs, csv, jsonl);
  const form = h("form", { class: "audit-form", role: "search", onsubmit: submit }, fields(), actions);

  /** @param {SubmitEvent} [event] */
  function submit(event) {
    event?.preventDefault();
    const query = queryOf(form);
    csv.href = `/api/v1/audit/export.csv?${query}`;
    jsonl.href = `/api/v1/audit/export.jsonl?${query}`;
    load(`/api/v1/audit/search?${query}`, (page) => entries(page, query, ended));
    onSearch(query);
  }

  submit();
  return section("Log", form, results);
}

function fields() {
  const options = Object.entries(kinds).map(([name, value]) => h("option", { value }, name));
  return [
    field("Words", h("input", { type: "search", name: "words", maxlength: 200 })),
    field("Type", h("select", { name: "type" }, options)),
    field("Incident", h("input", { name: "incident", inputmode: "numeric" })),
    field("Node or user", h("input", { name: "who", maxlength: 200 })),
    field("From (town time)", h("input", { type: "datetime-local", name: "since" })),
    field("Before", h("input", { type: "datetime-local", name: "until" })),
  ];
}

/**
 * A page of results, and a button that puts the next in its own place.
 * @param {{entries: import("./parts.js").Entry[], before?: number}} page
 * @param {URLSearchParams} query
 * @param {AbortSignal} ended
 * @returns {HTMLElement[]}
 */
function entries(page, query, ended) {
  if (page.entries.length === 0) {
    return [h("p", { class: "empty" }, "Nothing in the log matches.")];
  }
  const older = h("div", { class: "audit-older", tabindex: -1 });
  const next = `/api/v1/audit/search?${query}&before=${page.before}`;
  function more() {
    older.focus({ preventScroll: true });
    loader(older, ended)(next, (answer) => entries(answer, query, ended));
  }
  if (page.before) {
    older.append(h("button", { onclick: more }, "Older"));
  }
  return [...page.entries.map(row), older];
}

/** @param {import("./parts.js").Entry} entry */
function row({ time, type, incident, summary, record }) {
  const report = { href: `#/audit/incident/${incident}`, "aria-label": `After-action report on #${incident}` };
  return h(
    "div",
    { class: "audit-entry" },
    h("time", { datetime: time }, dateTime(time)),
    h("code", null, type),
    h("span", null, incident ? h("a", report, `#${incident}`) : null),
    h("details", null, h("summary", null, summary), h("pre", null, JSON.stringify(record, null, 2))),
  );
}
