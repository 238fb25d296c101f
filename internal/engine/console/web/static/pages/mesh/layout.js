// Places nodes on rings around the gateway, one ring for each leg of their best path.

import { gateway } from "./types.js";

/** @typedef {{x: number, y: number}} Point */

/**
 * Each node with nothing behind it gets an equal slice of the circle, and a relay
 * sits in the middle of those behind it, so that best paths seldom cross.
 * @param {import("./types.js").MeshNode[]} nodes
 * @param {Point} radius of the outermost ring
 * @returns {{places: Map<string, Point>, rings: number}}
 */
export function layout(nodes, radius) {
  /** @type {Map<string, string[]>} */
  const behind = new Map();
  let rings = 1;
  for (const { id, path } of nodes.toSorted((a, b) => a.id.localeCompare(b.id))) {
    if (path) {
      const parent = path.relays.at(-1) ?? gateway;
      behind.set(parent, [...(behind.get(parent) ?? []), id]);
      rings = Math.max(rings, path.relays.length + 1);
    }
  }

  /** @type {(id: string) => number} */
  const slices = (id) => behind.get(id)?.reduce((sum, next) => sum + slices(next), 0) ?? 1;
  const slice = (2 * Math.PI) / slices(gateway);
  /** @type {Map<string, Point>} */
  const places = new Map();

  /** @type {(id: string, ring: number, first: number) => void} */
  const place = (id, ring, first) => {
    const angle = (first + slices(id) / 2) * slice;
    const out = ringScale(ring, rings);
    places.set(id, { x: radius.x * out * Math.sin(angle), y: -radius.y * out * Math.cos(angle) });
    let start = first;
    for (const next of behind.get(id) ?? []) {
      place(next, ring + 1, start);
      start += slices(next);
    }
  };
  place(gateway, 0, 0);
  return { places, rings };
}

/**
 * The inner rings are the fullest, so they are given the most room.
 * @param {number} ring
 * @param {number} rings
 */
export function ringScale(ring, rings) {
  return Math.sqrt(ring / rings);
}
