// The controls that narrow the map and its list.

import { h } from "../../lib/dom.js";
import { icon } from "../../map/overlay.js";
import { statuses, titleOf, types } from "./words.js";

/** @param {() => void} onChange */
export function createFilters(onChange) {
  const boxes = new Map(Object.keys(types).map((type) => [type, h("input", { type: "checkbox", name: type, checked: true })]));
  const key = Object.entries(types).map(([type, { plural, shape }]) => h("label", null, boxes.get(type), icon({ shape }), plural));
  const options = Object.entries(statuses).map(([value, { name }]) => h("option", { value }, name));
  const status = h("select", { name: "status", "aria-label": "Status" }, h("option", { value: "" }, "Any status"), options);
  const name = h("input", { type: "search", name: "find", placeholder: "Name or id", "aria-label": "Find by name or id" });
  const element = h("div", { class: "row map-filters", oninput: onChange }, h("h1", null, "Map"), key, status, name);

  /** @param {import("./words.js").Item} item */
  function passes(item) {
    const named = `${titleOf(item)} ${item.node ?? ""}`.toLowerCase().includes(name.value.trim().toLowerCase());
    return named && boxes.get(item.type)?.checked && ["", item.status].includes(status.value);
  }

  return { element, passes };
}
