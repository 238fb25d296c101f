// Draws what moves, in SVG: markers with their circles, labels and the sketch.

import { fill, svg } from "../lib/dom.js";
import { apart } from "./gestures.js";
import { Labels, reachOf } from "./labels.js";
import { project } from "./view.js";

/** @typedef {import("./view.js").View} View */
/** @typedef {import("./view.js").XY} XY */
/** @typedef {import("./view.js").LatLon} LatLon */

/**
 * @typedef {object} Marker
 * @property {number} lat
 * @property {number} lon
 * @property {string} [id]
 * @property {string} [label]
 * @property {keyof typeof outlines} [shape]
 * @property {string} [tone] info, ok, warn or danger
 * @property {number | null} [uncertainty] metres
 * @property {boolean} [stale] drawn hollow
 * @property {boolean} [selected]
 * @property {boolean} [minor] the map does not widen to fit it
 * @property {LatLon[]} [ties] a line runs to each
 * @property {boolean} [above] its label goes over it, clear of a marker at the same place
 */

/** @typedef {import("./shapes.js").Shape} Shape */
/** @typedef {{markers: Marker[], sketch: LatLon[], fences: Shape[], areas: Shape[]}} Scene */

/** The most markers drawn at once. Those listed first are kept, and lie on top. */
const maxMarkers = 2000;
const reach = 20;
const labelDrop = 21;
const labelRise = 26;

const outlines = {
  triangle: "M0-14 13 9H-13Z",
  square: "M-8-8H8V8H-8Z",
  diamond: "M0-10 10 0 0 10-10 0Z",
  hexagon: "M-10 0-5-8.7H5L10 0 5 8.7H-5Z",
  burst: "M0-16 4-9.7 11.3-11.3 9.7-4 16 0 9.7 4 11.3 11.3 4 9.7 0 16-4 9.7-11.3 11.3-9.7 4-16 0-9.7-4-11.3-11.3-4-9.7Z",
  cross: "M-3-9H3V-3H9V3H3V9H-3V3H-9V-3H-3Z",
  dot: "M-6 0a6 6 0 1 0 12 0a6 6 0 1 0-12 0Z",
};

/** @param {Pick<Marker, "shape" | "tone" | "stale">} marker */
function symbol({ shape = "dot", tone = "", stale }) {
  return svg("path", { d: outlines[shape], class: `map-symbol ${tone} ${stale ? "hollow" : ""}` });
}

/**
 * A marker's symbol, for a list or a key.
 * @param {Pick<Marker, "shape" | "tone" | "stale">} marker
 */
export function icon(marker) {
  return svg("svg", { class: "map-icon", viewBox: "-15 -16 30 30", "aria-hidden": "true" }, symbol(marker));
}

/**
 * @param {SVGElement} layer
 * @param {View} view
 * @param {Scene} scene
 */
export function draw(layer, view, { markers, sketch, fences, areas }) {
  const placed = markers
    .map((marker) => ({ marker, at: view.toScreen(project(marker)), radius: radiusOf(marker, view) }))
    .filter(({ marker, at, radius }) => marker.ties?.length || apart(at, view.middle) < radius + view.width + view.height)
    .slice(0, maxMarkers);
  const labels = new Labels();
  const markerLabels = placed.map(({ marker, at }) =>
    label(labels, view, marker.label, { x: at.x, y: at.y + (marker.above ? -labelRise : labelDrop) }, "map-label"),
  );
  fill(
    layer,
    areas.map((area) => outline(view, area)),
    placed.map(({ marker, at, radius }) => radius > 6 && circle(marker, at, radius)),
    placed.map(({ marker }) => marker.ties?.map((end) => line(view, [marker, end], "map-tie"))).flat(),
    areas.map(({ name, anchor }) => label(labels, view, name, view.toScreen(anchor), "map-label map-area-label")),
    fences.map(({ name, anchor }) => label(labels, view, name, view.toScreen(anchor), "map-label map-fence-label")),
    drawSketch(view, sketch),
    placed.map(({ marker, at }) => view.shows(at) && pin(marker, at)).reverse(),
    markerLabels,
  );
}

/**
 * The markers that a tap may mean, in the order given.
 * @param {View} view
 * @param {Marker[]} markers
 * @param {XY} at
 */
export function markersAt(view, markers, at) {
  return markers.filter((marker) => apart(view.toScreen(project(marker)), at) <= reach);
}

/**
 * @param {Marker} marker
 * @param {View} view
 */
function radiusOf(marker, view) {
  return (marker.uncertainty ?? 0) / view.metersPerPixel(marker.lat);
}

/**
 * @param {Marker} marker
 * @param {XY} at
 * @param {number} radius
 */
function circle({ tone = "", selected }, { x, y }, radius) {
  return svg("circle", { cx: x, cy: y, r: radius, class: `map-doubt ${tone} ${selected ? "selected" : ""}` });
}

/**
 * @param {Marker} marker
 * @param {XY} at
 */
function pin(marker, { x, y }) {
  const ring = marker.selected && svg("circle", { r: 17, class: "map-ring" });
  return svg("g", { class: "map-marker", transform: `translate(${x} ${y})` }, ring, symbol(marker));
}

/**
 * @param {Labels} labels
 * @param {View} view
 * @param {string | undefined} text
 * @param {XY} at
 * @param {string} style
 */
function label(labels, view, text, at, style) {
  if (!text || !view.shows(at)) {
    return null;
  }
  const inside = { x: Math.max(reachOf(text), Math.min(at.x, view.width - reachOf(text))), y: at.y };
  return labels.claim(text, inside) && svg("text", { ...inside, class: style }, text);
}

/**
 * @param {View} view
 * @param {LatLon[]} places
 * @param {string} style
 */
function line(view, places, style) {
  const corners = places.map((place) => view.toScreen(project(place)));
  return svg("polygon", { points: corners.map(({ x, y }) => `${x},${y}`).join(" "), class: style });
}

/**
 * @param {View} view
 * @param {Shape} area
 */
function outline(view, { rings }) {
  const corners = rings.map((ring) => ring.map((corner) => view.toScreen(corner)));
  const path = corners.map((ring) => `M${ring.map(({ x, y }) => `${x},${y}`).join(" ")}Z`);
  return svg("path", { d: path.join(""), class: "map-area" });
}

/**
 * @param {View} view
 * @param {LatLon[]} sketch
 */
function drawSketch(view, sketch) {
  const corners = sketch.map((place) => view.toScreen(project(place)));
  const handles = corners.map(({ x, y }) => svg("circle", { cx: x, cy: y, r: 5, class: "map-corner" }));
  return sketch.length > 0 && [line(view, sketch, "map-sketch"), ...handles];
}
