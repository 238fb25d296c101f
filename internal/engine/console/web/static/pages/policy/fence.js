// The map tools that add a fence to the draft: by drawing it, or from a GIS file.

import { post } from "../../lib/api.js";
import { field, fill, h, table } from "../../lib/dom.js";
import { policyPath } from "./draft.js";
import { count, filePicker, form, notice, outlet, sourceLink, upload } from "./parts.js";
import { pointFields } from "./point.js";

/** @typedef {import("./types.js").Desk} Desk */
/** @typedef {import("./types.js").Point} Point */
/** @typedef {import("./map.js").Tool} Tool */
/** @typedef {{name: string, sha256: string, features: number, areas: number, properties: string[], rows: string[][], warnings: string[]}} Layer */

function nameInput() {
  return h("input", { name: "fence", required: true, maxlength: 80, autocomplete: "off" });
}

/**
 * @param {Desk} desk
 * @param {{name: string, corners?: Point[], file?: string, match?: Record<string, string>}} fence
 * @param {AbortSignal} signal
 */
async function addFence(desk, fence, signal) {
  const { label, file } = await post(`${policyPath}/draft/add-fence`, { draft: desk.draft.edits, fence }, signal);
  desk.draft.write(file.name, file.text);
  return notice(
    "ok",
    h("p", null, `“${fence.name}” is in the draft, in `, sourceLink(desk, { file: file.name }), "."),
    h("p", null, "To use it, give a route this line:"),
    h("code", null, `within = [geofence.${label}]`),
  );
}

/**
 * @param {Desk} desk
 * @param {() => void} redraw
 * @param {AbortSignal} signal
 * @returns {Tool}
 */
export function drawTool(desk, redraw, signal) {
  /** @type {Point[]} */
  let corners = [];
  const point = pointFields();
  const name = nameInput();
  const tally = h("strong", { "aria-live": "polite" }, count(0, "corner"));
  const result = outlet(signal);

  /** @param {(Point | undefined)[]} points */
  function sketch(points) {
    corners = points.filter((at) => at !== undefined);
    tally.textContent = count(corners.length, "corner");
    redraw();
  }

  function add() {
    result.show("Adding…", async (signal) => {
      const added = await addFence(desk, { name: name.value, corners }, signal);
      name.value = "";
      sketch([]);
      return added;
    });
  }

  const undo = h("button", { type: "button", onclick: () => sketch(corners.slice(0, -1)) }, "Undo corner");
  const element = h(
    "div",
    { class: "stack" },
    h("p", { class: "muted" }, "Click the map at each corner, going round the area, or type them."),
    form(() => sketch([...corners, point.get()]), point.element, h("div", { class: "row" }, h("button", null, "Add corner"), undo, tally)),
    form(add, field("Name of the fence", name), h("button", { class: "primary" }, "Add fence to the draft")),
    result.element,
  );
  return { title: "Draw", element, sketch: () => corners, click: (at) => sketch([...corners, at]) };
}

/**
 * @param {Desk} desk
 * @param {AbortSignal} signal
 * @returns {Tool}
 */
export function uploadTool(desk, signal) {
  const result = outlet(signal);
  const picker = filePicker("gis", (file) => {
    result.show(`Reading ${file.name}…`, async (reading) => layerView(desk, await upload("gis", file, reading), signal));
  });
  const formats = "GeoJSON, KML, KMZ or a zipped shapefile, up to 32 MiB.";
  const element = h("div", { class: "stack" }, field("Map file", picker, formats), result.element);
  return { title: "Upload", element, sketch: () => [], click() {} };
}

/**
 * @param {Desk} desk
 * @param {Layer} layer
 * @param {AbortSignal} signal
 */
function layerView(desk, layer, signal) {
  const { draft } = desk;
  const known = layer.name in draft.edits.uploads || draft.base.assets.some((asset) => asset.name === layer.name);
  const result = outlet(signal);

  function attach() {
    draft.attach(layer);
    fill(result.element, notice("ok", `The draft now uses this ${layer.name} wherever a block names it.`));
  }

  const listed = layer.rows.length < layer.areas ? `The first ${layer.rows.length} areas` : "Its areas and their properties";
  return [
    h("p", null, h("strong", null, layer.name), `: ${count(layer.features, "feature")}, with ${count(layer.areas, "area")}.`),
    ...layer.warnings.map((warning) => notice("warn", `Take care: ${warning}`)),
    known && notice("warn", "The policy has a file of this name. Using this one changes every fence that is taken from it."),
    layer.areas > 0 && h("details", null, h("summary", null, listed), table(layer.properties, layer.rows)),
    layer.areas > 0 && areaForm(desk, layer, result),
    h("button", { onclick: attach }, known ? "Only replace the file" : "Only add the file"),
    result.element,
  ];
}

/**
 * Makes a fence of all of a layer's areas, or of those with one value of a property.
 * @param {Desk} desk
 * @param {Layer} layer
 * @param {ReturnType<typeof outlet>} result
 */
function areaForm(desk, layer, result) {
  const name = nameInput();
  const choices = layer.properties.map((title) => h("option", { value: title }, title));
  const property = h("select", { name: "property", onchange: listValues }, h("option", { value: "" }, "All of them"), choices);
  const value = h("select", { name: "value", disabled: true });

  function listValues() {
    const column = layer.properties.indexOf(property.value);
    const values = new Set(layer.rows.map((row) => row[column]).filter(Boolean));
    fill(value, [...values].sort().map((text) => h("option", { value: text }, text)));
    value.disabled = values.size === 0;
  }

  function add() {
    const match = property.value ? { [property.value]: value.value } : undefined;
    result.show("Adding…", (signal) => {
      desk.draft.attach(layer);
      return addFence(desk, { name: name.value, file: layer.name, match }, signal);
    });
  }

  return form(
    add,
    h("div", { class: "pair" }, field("Choose areas by", property), field("With the value", value)),
    field("Name of the fence", name),
    h("button", { class: "primary" }, "Add fence to the draft"),
  );
}
