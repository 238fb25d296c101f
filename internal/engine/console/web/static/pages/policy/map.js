// The Fences tab: the draft's fences on a map, and three tools beside it.

import { post } from "../../lib/api.js";
import { fill, h } from "../../lib/dom.js";
import { createMap } from "../../map/map.js";
import { policyPath } from "./draft.js";
import { explainTool } from "./explain.js";
import { drawTool, uploadTool } from "./fence.js";
import { outlet } from "./parts.js";
import { problemList } from "./problems.js";

/** @typedef {import("./types.js").Point} Point */

/**
 * @typedef {object} Tool
 * @property {string} title
 * @property {HTMLElement} element
 * @property {() => Point[]} sketch what it shows on the map
 * @property {(at: Point) => void} click
 */

/** @type {import("./types.js").Tab} */
export function mapTab(desk, signal) {
  const { draft } = desk;
  const canvas = h("div", { class: "canvas" });
  const map = createMap(canvas);
  const legend = outlet(signal);
  const panel = h("div");
  const redraw = () => map.setSketch(tool.sketch());
  /** @type {Tool[]} */
  const tools = [explainTool(desk, redraw, signal), drawTool(desk, redraw, signal), uploadTool(desk, signal)];
  const buttons = tools.map((each) => h("button", { onclick: () => choose(each) }, each.title));
  let tool = tools[0];
  let fitted = false;

  /** @param {Tool} chosen */
  function choose(chosen) {
    tool = chosen;
    buttons.forEach((button, i) => button.setAttribute("aria-current", String(tools[i] === tool)));
    fill(panel, tool.element);
    redraw();
  }

  /** @param {AbortSignal} signal */
  async function showFences(signal) {
    const fences = await post(`${policyPath}/draft/fences`, draft.edits, signal);
    /** @type {{properties: {label: string}}[]} */
    const features = fences.features;
    map.setFences(fences);
    if (!fitted && features.length > 0) {
      map.fit();
      fitted = true;
    }
    const labels = features.map((feature) => feature.properties.label);
    return h("p", { class: "muted" }, `Fences: ${labels.join(", ") || "none yet"}.`);
  }

  map.onClick((at) => tool.click(at));
  signal.addEventListener("abort", () => map.destroy());
  choose(tool);
  const problems = problemList(desk, signal);
  draft.watch(signal, () => {
    problems.hidden = !draft.checked?.problems.length;
    if (!draft.checking && draft.checked?.ok) {
      legend.show("Loading the fences…", showFences);
    }
  });
  return h(
    "div",
    { class: "mapping" },
    h("div", { class: "stack" }, canvas, legend.element, problems),
    h("div", { class: "card stack" }, h("nav", { class: "steps", "aria-label": "Map tools" }, buttons), panel),
  );
}
