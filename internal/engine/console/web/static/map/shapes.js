// Projects GIS shapes and fences once, so that each frame only scales them.

import { boxOf, middleOf, project, projectPath } from "./view.js";

/** @typedef {import("./view.js").XY} XY */
/** @typedef {import("./view.js").LatLon} LatLon */

/**
 * @typedef {object} Shape
 * @property {string} name
 * @property {XY[]} points
 * @property {XY[][]} lines
 * @property {XY[][]} rings filled by the even-odd rule
 * @property {import("./view.js").Box} box
 * @property {XY} anchor where its name goes
 */

/** @typedef {{name?: string, points?: number[][], lines?: number[][][], rings?: number[][][]}} LayerShape */

/**
 * @typedef {object} Fence a GeoJSON Polygon or MultiPolygon feature
 * @property {{label: string, anchor?: LatLon}} properties
 * @property {{type: string, coordinates: any[]}} geometry
 */

/**
 * @param {LayerShape} shape
 * @returns {Shape}
 */
export function shapeOf(shape) {
  const points = projectPath(shape.points ?? []);
  const lines = (shape.lines ?? []).map(projectPath);
  const rings = (shape.rings ?? []).map(projectPath);
  const box = boxOf([points, ...lines, ...rings].flat());
  const anchor = points[0] ?? (lines[0] ? halfway(lines[0]) : middleOf(box));
  return { name: shape.name ?? "", points, lines, rings, box, anchor };
}

/** @param {XY[]} line */
function halfway(line) {
  const middle = (line.length - 1) / 2;
  return middleOf(boxOf([line[Math.floor(middle)], line[Math.ceil(middle)]]));
}

/** @param {LatLon & {name: string}} place */
export function placeShape({ name, lat, lon }) {
  return shapeOf({ name, points: [[lon, lat]] });
}

/** @param {Fence} fence */
export function fenceShape({ properties, geometry }) {
  const rings = geometry.type === "Polygon" ? geometry.coordinates : geometry.coordinates.flat();
  const shape = shapeOf({ name: properties.label, rings });
  return properties.anchor ? { ...shape, anchor: project(properties.anchor) } : shape;
}
