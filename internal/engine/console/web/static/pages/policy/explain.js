// The map tool that asks who would be paged at a place.

import { post } from "../../lib/api.js";
import { field, fill, h } from "../../lib/dom.js";
import { duration } from "../../lib/format.js";
import { policyPath } from "./draft.js";
import { badge, form, notice, outlet, sourceLink } from "./parts.js";
import { pointFields } from "./point.js";

/** @typedef {import("./types.js").Desk} Desk */

/**
 * @typedef {object} Explanation
 * @property {number} severity
 * @property {string[] | null} geofences
 * @property {string[] | null} uncertain_geofences
 * @property {string} [near]
 * @property {string[]} page
 * @property {{after_seconds: number, page: string[], everyone?: boolean}[]} ladder
 * @property {{label: string, file?: string, line?: number, result: string, why: string}[]} why
 */

/** @type {Record<string, string>} */
const tones = { matched: "ok", uncertain: "warn", skipped: "" };

/**
 * @param {Desk} desk
 * @param {() => void} redraw
 * @param {AbortSignal} signal
 * @returns {import("./map.js").Tool}
 */
export function explainTool(desk, redraw, signal) {
  const point = pointFields();
  const kind = h("select", { name: "kind" });
  const time = h("input", { name: "time", type: "datetime-local" });
  const words = h("input", { name: "text", maxlength: 200, autocomplete: "off" });
  const answer = outlet(signal);

  function explain() {
    redraw();
    const call = { kind: kind.value, at: point.get(), time: time.value.replace("T", " "), text: words.value };
    answer.show("Asking…", async (signal) => {
      return describe(desk, await post(`${policyPath}/draft/explain`, { draft: desk.draft.edits, ...call }, signal));
    });
  }

  desk.draft.watch(signal, () => {
    const chosen = kind.value || "fire";
    const kinds = desk.draft.checked?.kinds ?? [];
    if (kinds.length > 0) {
      fill(kind, kinds.map((name) => h("option", { selected: name === chosen }, name)));
    }
    answer.clear(); // it was about another draft
  });

  const element = form(
    explain,
    h("p", { class: "muted" }, "Click the map, or type a place. With none, the caller's position is unknown."),
    point.element,
    h("div", { class: "pair" }, field("Kind of call", kind), field("Caller's words", words)),
    field("Town time", time, "Empty means now."),
    h("button", { class: "primary" }, "Who would be paged here?"),
    answer.element,
  );
  return {
    title: "Ask",
    element,
    sketch: () => [point.get()].filter((at) => at !== undefined),
    click(at) {
      point.set(at);
      explain();
    },
  };
}

/**
 * @param {Desk} desk
 * @param {{explanation: Explanation, names: Record<string, string>, when: string}} answer
 */
function describe(desk, { explanation: e, names, when }) {
  /** @param {string[]} labels */
  const people = (labels) => labels.map((label) => names[label]).join(", ") || "nobody";
  const facts = [
    when,
    `severity ${e.severity}`,
    e.geofences?.length && `inside ${e.geofences.join(", ")}`,
    e.uncertain_geofences?.length && `may be in ${e.uncertain_geofences.join(", ")}`,
    e.near && `near ${e.near}`,
  ];
  const ladder = e.ladder.map((rung) => h("li", null, `After ${wait(rung.after_seconds)}: ${rung.everyone ? "everyone" : people(rung.page)}`));
  const reasons = e.why.map((route) => {
    return h("p", null, badge(tones[route.result], route.result), " ", h("strong", null, route.label), `: ${route.why} `, sourceLink(desk, route));
  });
  return [
    notice("info", h("p", null, h("strong", null, `Paged at once: ${people(e.page)}`)), h("small", null, facts.filter(Boolean).join(" · "))),
    h("h3", null, "Then, until someone accepts"),
    h("ul", null, ladder),
    h("h3", null, "Why"),
    ...reasons,
  ];
}

/** @param {number} seconds */
function wait(seconds) {
  return seconds % 60 === 0 ? `${seconds / 60} min` : duration(seconds);
}
