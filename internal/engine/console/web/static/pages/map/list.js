// The list beside the map. Rows are kept from one refresh to the next, and so is the focus.

import { fill, h } from "../../lib/dom.js";
import { icon } from "../../map/overlay.js";
import { qualityOf, rangeOf, safetyOf, statuses, symbolOf, titleOf } from "./words.js";

/** @typedef {import("./words.js").Item} Item */

const maxRows = 300;

/** @param {(id: string) => void} onSelect */
export function createList(onSelect) {
  /** @type {Map<string, HTMLButtonElement>} */
  let rows = new Map();
  const list = h("div", { class: "map-list", role: "group", "aria-label": "Everyone on the map", onkeydown: step });
  const note = h("p", { class: "empty" });

  /**
   * @param {Item[]} items
   * @param {string} selected
   */
  function show(items, selected) {
    const focused = document.activeElement;
    const listed = items.slice(0, maxRows);
    rows = new Map(listed.map(({ id }) => [id, rows.get(id) ?? h("button", { onclick: () => onSelect(id) })]));
    const buttons = [...rows.values()];
    listed.forEach((item, i) => describe(buttons[i], item, item.id === selected));
    if (buttons.length !== list.children.length || buttons.some((row, i) => row !== list.children[i])) {
      fill(list, buttons);
      buttons.find((row) => row === focused)?.focus({ preventScroll: true });
    }
    note.hidden = items.length > 0 && items.length <= maxRows;
    note.textContent = items.length > 0 ? `${items.length - maxRows} more: narrow the filter.` : "Nobody matches.";
  }

  return { element: h("div", { class: "card map-roll" }, list, note), show };
}

/** @param {KeyboardEvent & {target: Element}} event */
function step(event) {
  const next = { ArrowDown: event.target.nextElementSibling, ArrowUp: event.target.previousElementSibling }[event.key];
  if (next instanceof HTMLElement) {
    event.preventDefault();
    next.focus();
  }
}

/**
 * @param {HTMLButtonElement} row
 * @param {Item} item
 * @param {boolean} selected
 */
function describe(row, item, selected) {
  const nearest = item.nearest && h("small", null, `Nearest: ${rangeOf(item.nearest)}`);
  const safety = item.safety && h("small", null, safetyOf(item));
  const text = h("span", null, h("strong", null, titleOf(item)), safety, h("small", null, qualityOf(item)), nearest);
  const { name, tone } = statuses[item.status];
  row.setAttribute("aria-pressed", String(selected));
  fill(row, icon(symbolOf(item)), text, h("span", { class: `badge ${tone}` }, name));
}
