// Draws the mesh. A line's dashes say its quality, and a node's shape its part.

import { h, svg } from "../../lib/dom.js";
import { layout, ringScale } from "./layout.js";
import { gateway } from "./types.js";

/** @typedef {import("./types.js").Mesh} Mesh */
/** @typedef {import("./types.js").MeshNode} MeshNode */
/** @typedef {import("./layout.js").Point} Point */

const radius = { x: 310, y: 250 };
/** With more nodes than this, only responders, relays and the chosen path are named. */
const roomForNames = 12;

/**
 * @param {Mesh} mesh
 * @param {string} chosen
 */
export function drawing(mesh, chosen) {
  const { places, rings } = layout(mesh.nodes, radius);
  if (places.size === 1) {
    return h("p", { class: "empty" }, "No link is known yet. Links appear as nodes are heard.");
  }
  const at = (/** @type {string} */ id) => places.get(id) ?? { x: 0, y: 0 };
  const drawn = mesh.nodes.filter((node) => places.has(node.id)).reverse(); // responders on top
  const relays = new Set(drawn.flatMap((node) => node.path?.relays ?? []));
  const sole = new Set(drawn.flatMap((node) => (node.responder && node.only_through) || []));
  const way = drawn.filter((node) => node.id === chosen).flatMap((node) => [gateway, ...(node.path?.relays ?? []), node.id]);
  const named = (/** @type {MeshNode} */ node) => drawn.length <= roomForNames || node.responder || relays.has(node.id) || node.id === chosen;
  const label = `${drawn.length} nodes around the gateway. The table of nodes gives each one's path.`;
  return svg(
    "svg",
    { class: "web", viewBox: "-380 -280 760 570", role: "img", "aria-label": label },
    Array.from({ length: rings }, (_, i) => ring(ringScale(i + 1, rings))),
    way.length > 0 && svg("polyline", { class: "chosen-path", points: way.map((id) => `${at(id).x},${at(id).y}`).join(" ") }),
    lines(mesh, places),
    drawn.map((node) => mark(node, at(node.id), sole.has(node.id), named(node))),
    svg("g", { class: "gateway" }, svg("path", { d: "M0,-13 13,0 0,13 -13,0Z" }), svg("text", { y: 28 }, "Gateway")),
  );
}

/** @param {number} scale */
function ring(scale) {
  return svg("ellipse", { rx: radius.x * scale, ry: radius.y * scale });
}

/**
 * @param {Mesh} mesh
 * @param {Map<string, Point>} places
 */
function lines(mesh, places) {
  const parents = new Map(mesh.nodes.map((node) => [node.id, node.path?.relays.at(-1) ?? gateway]));
  return mesh.links.map(({ a, b, quality }) => {
    const [from, to] = [places.get(a), places.get(b)];
    const use = parents.get(a) === b || parents.get(b) === a ? "best" : "spare";
    return from && to && svg("line", { class: `${quality} ${use}`, x1: from.x, y1: from.y, x2: to.x, y2: to.y });
  });
}

/**
 * @param {MeshNode} node
 * @param {Point} place
 * @param {boolean} sole
 * @param {boolean} named
 */
function mark(node, { x, y }, sole, named) {
  const name = `${node.unreachable ? "✕ " : ""}${[...node.name].slice(0, 16).join("")}`;
  /** @type {SVGElement} */
  let shape = svg("circle", { r: 6 });
  if (sole) {
    shape = svg("path", { class: "sole", d: "M0,-12 11,8 -11,8Z" });
  } else if (node.responder) {
    shape = svg("rect", { x: -8, y: -8, width: 16, height: 16 });
  }
  const kinds = `node${node.responder ? " responder" : ""}${node.unreachable ? " unreachable" : ""}`;
  return svg(
    "g",
    { class: kinds, transform: `translate(${x} ${y})`, "data-node": node.id, "data-key": node.id },
    svg("title", null, node.name),
    shape,
    named && svg("text", { y: y < 0 ? -14 : 23 }, name),
  );
}

export function legend() {
  const sample = (/** @type {string} */ kind, /** @type {string} */ words) =>
    h("li", null, svg("svg", { width: 34, height: 10, "aria-hidden": "true" }, svg("line", { class: kind, x1: 0, y1: 5, x2: 34, y2: 5 })), words);
  return h(
    "ul",
    { class: "legend row" },
    sample("good best", "good"),
    sample("fair best", "fair"),
    sample("poor best", "poor"),
    sample("unknown best", "not measured"),
    sample("good spare", "on no best path"),
    ["■ responder", "▲ only way to a responder", "✕ unreachable"].map((words) => h("li", null, words)),
  );
}
