// How quickly calls were answered.

import { h } from "../../lib/dom.js";
import { intervals, loader, section, span, table } from "./parts.js";

const headings = ["Interval", "Median", "90th", "95th", "Longest", "Measured", "Never", "Waiting", "Not applicable"];

/** @param {AbortSignal} ended */
export function times(ended) {
  const body = h("div", { class: "stack audit-times" });
  const load = loader(body, ended);
  return {
    element: section("Response times", body),

    /** @param {URLSearchParams} search of which only the period counts */
    show(search) {
      const period = [...search].filter(([name]) => name === "since" || name === "until");
      const scope = period.length > 0 ? "in the period of the search" : "in the whole log";
      load(`/api/v1/audit/times?${new URLSearchParams(period)}`, (answer) => describe(answer, scope));
    },
  };
}

/**
 * @param {any} answer a review.Times
 * @param {string} scope
 */
function describe(answer, scope) {
  const rows = intervals.map(([key, name]) => {
    const spread = answer[key];
    const figures = [spread.median_seconds, spread.p90_seconds, spread.p95_seconds, spread.longest_seconds].map(span);
    return [name, ...figures, spread.measured, missed(spread.never), missed(spread.waiting), spread.not_applicable];
  });
  const method = "Times run to when the radio sent. The percentiles are of the measured calls only.";
  const others = `Menus dismissed: ${answer.dismissed_menus}. Calls blocked: ${answer.blocked_calls}. Undecryptable: ${answer.undecryptable}.`;
  return [
    h("p", null, `${answer.incidents} ${answer.incidents === 1 ? "incident" : "incidents"} ${scope}.`),
    table(headings, rows),
    answer.gaps > 0 && h("p", { class: "notice warn" }, "The log lost lines in this period, so calls may be missing."),
    h("small", null, `${method} ${others}`),
  ];
}

/** @param {number} count */
function missed(count) {
  return count > 0 ? h("span", { class: "badge warn" }, count) : count;
}
