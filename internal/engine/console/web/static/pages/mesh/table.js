// The mesh in words, for the keyboard and for a screen reader.

import { h } from "../../lib/dom.js";
import { duration } from "../../lib/format.js";

/** @typedef {import("./types.js").Mesh} Mesh */
/** @typedef {import("./types.js").MeshNode} MeshNode */

const tones = { good: "ok", fair: "warn", poor: "danger", unknown: "" };

/**
 * @param {Mesh} mesh
 * @returns {(id: string) => string}
 */
function namer(mesh) {
  const names = new Map(mesh.nodes.map((node) => [node.id, node.name]));
  return (id) => names.get(id) ?? id;
}

/**
 * @param {Mesh} mesh
 * @param {string} chosen
 */
export function pathInWords(mesh, chosen) {
  const node = mesh.nodes.find(({ id }) => id === chosen);
  if (!node) {
    return "Each ring is one more hop out. Choose a node to see its best path.";
  }
  if (!node.path) {
    return `No path to ${node.name} is known.`;
  }
  const stops = ["Gateway", ...node.path.relays.map(namer(mesh)), node.name];
  return `${stops.join(" → ")}: about ${node.path.expected_transmissions.toFixed(1)} transmissions.`;
}

/**
 * @param {Mesh} mesh
 * @param {string} chosen
 */
export function nodeTable(mesh, chosen) {
  const nameOf = namer(mesh);
  const headings = ["Node", "Link", "Hops", "Best path", "Transmissions", "Heard", "Notes"];
  const nodes = mesh.nodes.toSorted((a, b) => Number(!a.responder) - Number(!b.responder) || a.name.localeCompare(b.name));
  return [
    h(
      "table",
      null,
      h("thead", null, h("tr", null, headings.map((text) => h("th", { scope: "col" }, text)))),
      h("tbody", null, nodes.map((node) => row(node, chosen, nameOf))),
    ),
    mesh.omitted > 0 && h("p", { class: "muted" }, `${mesh.omitted} more are not shown. The command tocsin nodes lists them all.`),
  ];
}

/**
 * @param {MeshNode} node
 * @param {string} chosen
 * @param {(id: string) => string} nameOf
 */
function row(node, chosen, nameOf) {
  const { path, heard_seconds_ago: heard } = node;
  const cells = [
    h("button", { class: "quiet", "data-node": node.id, "aria-pressed": String(node.id === chosen) }, node.name),
    quality(node),
    String(node.link?.hops ?? "–"),
    path ? path.relays.map(nameOf).join(" → ") || "direct" : "not known",
    path?.expected_transmissions.toFixed(1) ?? "–",
    heard === null ? "not yet" : `${duration(heard)} ago`,
    [node.responder && "responder", node.only_through && `only way: ${node.only_through.map(nameOf).join(", ")}`].filter(Boolean).join("; "),
  ];
  return h("tr", { "data-key": node.id }, cells.map((cell) => h("td", null, cell)));
}

/** @param {MeshNode} node */
function quality({ link, unreachable }) {
  if (unreachable) {
    return h("span", { class: "badge danger" }, "✕ unreachable");
  }
  return link ? h("span", { class: `badge ${tones[link.quality]}` }, `${link.quality} ${link.percent}%`) : "not known";
}
