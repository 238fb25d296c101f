// What is known of the one who is selected.

import { fill, h } from "../../lib/dom.js";
import { duration } from "../../lib/format.js";
import { listEvidence } from "./threats.js";
import { qualityOf, rangeOf, safetyOf, statuses, titleOf } from "./words.js";

/** @typedef {import("./words.js").Item} Item */

/** @param {() => void} onClose */
export function createDetails(onClose) {
  const title = h("h2");
  const facts = h("dl");
  const link = h("a");
  const head = h("div", { class: "row spread" }, title, h("button", { class: "quiet", onclick: onClose }, "Hide"));
  const element = h("section", { class: "card stack map-details", "aria-label": "Details", hidden: true }, head, facts, link);

  /**
   * @param {Item | undefined} item
   * @param {Item | undefined} nearest
   */
  function show(item, nearest) {
    element.hidden = !item;
    if (item) {
      const known = factsOf(item, nearest).filter(([, value]) => value);
      fill(facts, known.map(([name, value]) => [h("dt", null, name), h("dd", null, value)]));
      title.textContent = titleOf(item);
      link.hidden = !item.incident;
      link.href = `#/board/${item.incident}`;
      link.textContent = `Open #${item.incident} on the board`;
    }
  }

  return { element, show };
}

/**
 * @param {Item} item
 * @param {Item | undefined} nearest
 */
function factsOf(item, nearest) {
  const { position, heard_seconds_ago: heard, battery } = item;
  return [
    ["Status", statuses[item.status].name],
    ["Safety", safetyOf(item)],
    ["Said", item.words],
    ["Position", position && `${position.lat.toFixed(5)}, ${position.lon.toFixed(5)} (${position.source})`],
    [position ? "Quality" : "Position", qualityOf(item)],
    ["Evidence", item.threat && listEvidence(item.threat)],
    ["Note", item.threat && "A plugin's advice. The confidence is a rule of thumb, not a probability."],
    ["Nearest", item.type === "incident" && position && nearestOf(item, nearest)],
    ["Heard", heard !== undefined && `${duration(heard)} ago`],
    ["Battery", battery !== undefined && (battery > 100 ? "On mains power" : `${battery}%`)],
    ["Node", item.node],
  ];
}

/**
 * @param {Item} incident
 * @param {Item | undefined} responder
 */
function nearestOf({ nearest }, responder) {
  if (!nearest || !responder) {
    return "No responder has a known position.";
  }
  return `${rangeOf(nearest)} from the incident. ${statuses[responder.status].name}; ${qualityOf(responder)}.`;
}
