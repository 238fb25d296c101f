// Paints what lies still, on a canvas: tiles, the graticule, GIS layers and fences.

import { Labels } from "./labels.js";
import { overlap, project, roundDown, unproject } from "./view.js";

/** @typedef {import("./shapes.js").Shape} Shape */
/** @typedef {import("./view.js").View} View */
/** @typedef {{tiles?: import("./tiles.js").Tiles, shapes: Shape[], fences: Shape[]}} Ground */

/** A line or an area is named once it is this many pixels across. */
const namedFrom = 70;

/**
 * @param {HTMLCanvasElement} canvas
 * @param {View} view
 * @param {Ground} ground
 */
export function paint(canvas, view, ground) {
  canvas.width = view.width * devicePixelRatio;
  canvas.height = view.height * devicePixelRatio;
  const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  const ink = inksOf(canvas);
  const seen = view.box;
  const shapes = ground.shapes.filter((shape) => overlap(shape.box, seen));
  pen.scale(devicePixelRatio, devicePixelRatio);
  Object.assign(pen, { font: "12px system-ui, sans-serif", lineJoin: "round" });

  ground.tiles?.draw(pen, view);
  paintGraticule(Object.assign(pen, { strokeStyle: ink.grid, fillStyle: ink.text }), view);
  paintShapes(Object.assign(pen, { strokeStyle: ink.line, fillStyle: ink.line }), view, shapes);
  paintShapes(Object.assign(pen, { strokeStyle: ink.fence, fillStyle: ink.fence, lineWidth: 2 }), view, ground.fences);
  paintNames(Object.assign(pen, { strokeStyle: ink.paper, fillStyle: ink.text, lineWidth: 3 }), view, shapes);
}

/**
 * A canvas knows nothing of themes, so map.css lends it colours through properties that it does not use.
 * @param {HTMLCanvasElement} canvas
 */
function inksOf(canvas) {
  const style = getComputedStyle(canvas);
  return {
    paper: style.backgroundColor,
    text: style.color,
    grid: style.borderTopColor,
    line: style.borderLeftColor,
    fence: style.borderRightColor,
  };
}

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {View} view
 */
function paintGraticule(pen, view) {
  const northWest = unproject(view.toWorld({ x: 0, y: 0 }));
  const southEast = unproject(view.toWorld({ x: view.width, y: view.height }));
  const step = roundDown((360 * 300) / view.scale);
  const decimals = Math.max(0, -Math.floor(Math.log10(step)));
  pen.beginPath();
  for (const lon of multiples(step, Math.max(-180, northWest.lon), Math.min(180, southEast.lon))) {
    const { x } = view.toScreen(project({ lat: 0, lon }));
    pen.moveTo(x, 0);
    pen.lineTo(x, view.height);
    pen.fillText(`${Math.abs(lon).toFixed(decimals)}° ${lon < 0 ? "W" : "E"}`, x + 4, 14);
  }
  for (const lat of multiples(step, southEast.lat, northWest.lat)) {
    const { y } = view.toScreen(project({ lat, lon: 0 }));
    pen.moveTo(0, y);
    pen.lineTo(view.width, y);
    pen.fillText(`${Math.abs(lat).toFixed(decimals)}° ${lat < 0 ? "S" : "N"}`, 4, y - 4);
  }
  pen.stroke();
}

/**
 * @param {number} step
 * @param {number} from
 * @param {number} to
 */
function multiples(step, from, to) {
  const first = Math.ceil(from / step);
  return Array.from({ length: Math.floor(to / step) - first + 1 }, (_, i) => (first + i) * step);
}

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {View} view
 * @param {Shape[]} shapes
 */
function paintShapes(pen, view, shapes) {
  for (const shape of shapes) {
    pen.beginPath();
    for (const ring of shape.rings) {
      trace(pen, view, ring);
      pen.closePath();
    }
    pen.globalAlpha = 0.07;
    pen.fill("evenodd");
    pen.globalAlpha = 1;
    shape.lines.forEach((line) => trace(pen, view, line));
    pen.stroke();
    for (const point of shape.points) {
      const { x, y } = view.toScreen(point);
      pen.fillRect(x - 2, y - 2, 4, 4);
    }
  }
}

/**
 * Leaves out corners that fall on the pixel before.
 * @param {CanvasRenderingContext2D} pen
 * @param {View} view
 * @param {import("./view.js").XY[]} line
 */
function trace(pen, view, line) {
  let last = view.toScreen(line[0]);
  pen.moveTo(last.x, last.y);
  for (const corner of line) {
    const next = view.toScreen(corner);
    if (Math.abs(next.x - last.x) + Math.abs(next.y - last.y) >= 1) {
      pen.lineTo(next.x, next.y);
      last = next;
    }
  }
}

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {View} view
 * @param {Shape[]} shapes
 */
function paintNames(pen, view, shapes) {
  const labels = new Labels();
  pen.textAlign = "center";
  for (const { name, anchor, points, box } of shapes) {
    const across = Math.max(box.right - box.left, box.bottom - box.top) * view.scale;
    const at = view.toScreen(anchor);
    if (name && (points.length > 0 || across >= namedFrom) && view.shows(at) && labels.claim(name, at)) {
      pen.strokeText(name, at.x, at.y - 6);
      pen.fillText(name, at.x, at.y - 6);
    }
  }
}
