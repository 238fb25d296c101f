// How the picture's markers are named and drawn.

import { distance, duration } from "../../lib/format.js";
import { strengthOf } from "./threats.js";

/** @typedef {{lat: number, lon: number, uncertainty_m: number | null, age_seconds: number | null, source: string}} Position */
/** @typedef {{id: string, name: string, distance_m: number, uncertainty_m: number | null, bearing: number | null}} Nearest */

/**
 * @typedef {object} Item an atlas.Marker
 * @property {string} id
 * @property {keyof typeof types} type
 * @property {string} name
 * @property {string} [node]
 * @property {string} status
 * @property {Position | null} position
 * @property {boolean} stale
 * @property {number} [incident]
 * @property {string} [kind]
 * @property {string} [words]
 * @property {Nearest} [nearest]
 * @property {number} [heard_seconds_ago]
 * @property {number} [battery]
 * @property {{status?: string, fall?: boolean, idle_seconds?: number}} [safety]
 * @property {import("./threats.js").Threat} [threat]
 */

export const types = /** @type {const} */ ({
  incident: { plural: "Incidents", shape: "triangle" },
  threat: { plural: "Threats", shape: "burst" },
  observation: { plural: "Observations", shape: "cross" },
  responder: { plural: "Responders", shape: "square" },
  client: { plural: "Local network", shape: "diamond" },
  device: { plural: "Field devices", shape: "hexagon" },
  node: { plural: "Nodes", shape: "dot" },
  peer_incident: { plural: "Incidents elsewhere", shape: "triangle" },
  peer_responder: { plural: "Responders elsewhere", shape: "square" },
});

/** @type {Record<string, {name: string, tone: string}>} */
export const statuses = {
  waiting: { name: "Waiting", tone: "danger" },
  calling: { name: "Calling", tone: "danger" },
  sos: { name: "SOS", tone: "danger" },
  fall: { name: "Fall", tone: "danger" },
  help: { name: "Help", tone: "danger" },
  red: { name: "Red", tone: "danger" },
  yellow: { name: "Yellow", tone: "warn" },
  green: { name: "Green", tone: "ok" },
  observed: { name: "Observed", tone: "info" },
  accepted: { name: "Accepted", tone: "warn" },
  enroute: { name: "En route", tone: "warn" },
  onscene: { name: "On scene", tone: "ok" },
  unassigned: { name: "Unassigned", tone: "info" },
  off_duty: { name: "Off duty", tone: "" },
  online: { name: "Online", tone: "info" },
  offline: { name: "Offline", tone: "" },
  ok: { name: "OK", tone: "info" },
  heard: { name: "Heard", tone: "" },
  quiet: { name: "Quiet", tone: "" },
  restricted: { name: "Restricted", tone: "warn" },
  revoked: { name: "Revoked", tone: "" },
};

const compass = ["N", "NE", "E", "SE", "S", "SW", "W", "NW"];

/** @param {Item} item */
export function titleOf(item) {
  return item.type === "incident" ? `${item.id} ${item.kind}, ${item.name}` : item.name;
}

/** @param {Item} item */
export function symbolOf(item) {
  return { shape: types[item.type].shape, tone: statuses[item.status].tone, stale: item.stale };
}

/**
 * The label says in words whatever the marker's colour does.
 * @param {Item} item
 */
export function labelOf(item) {
  const { name, tone } = statuses[item.status];
  const age = item.position?.age_seconds ?? null;
  const parts = [
    item.type === "incident" ? `${item.id} ${item.kind}` : item.name,
    tone !== "" && tone !== "info" && name.toLowerCase(),
    (age === null || age >= 60) && ageOf(age),
  ];
  return parts.filter(Boolean).join(" · ");
}

/** @param {number | null} seconds */
function ageOf(seconds) {
  return seconds === null ? "age unknown" : `${duration(seconds).replace(/ \d+ (s|min)$/, "")} old`;
}

/** @param {number | null} meters */
function doubtOf(meters) {
  return meters === null ? "uncertainty unknown" : `±${distance(meters)}`;
}

/** @param {Item} item */
export function qualityOf({ position, stale, threat }) {
  if (threat) {
    return strengthOf(threat);
  }
  if (!position) {
    return "No position";
  }
  return `${doubtOf(position.uncertainty_m)}, ${ageOf(position.age_seconds)}${stale ? ", stale" : ""}`;
}

/**
 * What a field device last said of its wearer, or "" for anyone else.
 * @param {Item} item
 */
export function safetyOf({ safety }) {
  const parts = [
    safety?.status && `Last said ${safety.status.toUpperCase()}`,
    safety?.fall && "fall detected",
    safety?.idle_seconds !== undefined && `active ${duration(safety.idle_seconds)} ago`,
  ];
  return parts.filter(Boolean).join(", ");
}

/**
 * Unaccepted incidents come first, then whoever is calling for help, then threats.
 * @param {Item} item
 */
export function urgencyOf({ status, safety }) {
  const inDistress = safety !== undefined && statuses[status].tone === "danger";
  return ["yellow", "red", "distress", "waiting"].indexOf(inDistress ? "distress" : status);
}

/** @param {Nearest} nearest */
export function rangeOf({ name, distance_m, uncertainty_m, bearing }) {
  const way = bearing === null ? "direction uncertain" : `${compass[Math.round(bearing / 45) % 8]} ${bearing}°`;
  return `${name}, ${distance(distance_m)} (${doubtOf(uncertainty_m)}), ${way}`;
}
