// How threats, their evidence and the areas of alerts are put into words.

import { fill, h } from "../../lib/dom.js";
import { distance, duration } from "../../lib/format.js";

/**
 * @typedef {object} Evidence a report.Evidence
 * @property {string} source
 * @property {number} [incident]
 * @property {string} kind
 * @property {string} [text]
 * @property {import("./words.js").Position | null} position
 * @property {number} seconds_ago
 */

/** @typedef {{confidence: number, sources: number, radius_m: number, evidence: Evidence[]}} Threat */
/** @typedef {{alert: string, name: string, rings: import("../../map/view.js").LatLon[][]}} AlertArea */

const maxListed = 20;

/** @param {Threat} threat */
export function strengthOf({ sources, confidence, radius_m: radius }) {
  return `${sources} ${sources === 1 ? "source" : "sources"} within ${distance(radius)}, confidence ${confidence.toFixed(2)}`;
}

/** @param {Threat} threat */
export function listEvidence({ evidence }) {
  const rows = evidence.slice(0, maxListed).map(({ incident, source, kind, text, seconds_ago: age }) => {
    const from = incident ? `#${incident}` : source;
    return h("li", null, h("strong", null, from), ` ${kind}, ${duration(age)} ago`, text && `: ${text}`);
  });
  const more = evidence.length > maxListed && h("li", null, `and ${evidence.length - maxListed} more`);
  return h("ul", null, rows, more);
}

export function createAlertNotice() {
  const element = h("a", { class: "notice warn map-alerts", href: "#/alerts", hidden: true });

  /** @param {AlertArea[]} areas */
  function show(areas) {
    element.hidden = areas.length === 0;
    fill(element, `Alert areas, dashed: ${[...new Set(areas.map(({ name }) => name))].join(", ")}`);
  }

  return { element, show };
}
