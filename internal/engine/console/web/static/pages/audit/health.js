// Whether the gateway can do its job.

import { poll } from "../../lib/api.js";
import { fill, h } from "../../lib/dom.js";
import { dateTime } from "../../lib/format.js";
import { failure, section } from "./parts.js";

/**
 * @typedef {object} Status
 * @property {boolean} ok
 * @property {string[]} [problems]
 * @property {string} revision
 * @property {string} [unapplied]
 * @property {number} queue
 * @property {{seq: number}} audit
 * @property {{name: string, connected: boolean, mute?: boolean, node?: string, region?: string, preset?: string}[]} radios
 * @property {{label: string, condition: string, detail?: string}[]} plugins
 * @property {{name: string, type: string, state: string, detail?: string, waiting: number, dropped: number}[]} bridges
 * @property {{name: string, detail: string, since: string}[]} alarms
 */

const refreshEvery = 3000;

/** @type {Record<string, string>} */
const problems = {
  stopped: "The gateway is not running.",
  radio: "No radio can transmit, so nobody can be paged by radio. Check its cable and power.",
  disk: "The disk cannot be written. Dispatch goes on from memory, and a power cut would lose it.",
};

/** @param {AbortSignal} ended */
export function health(ended) {
  const body = h("div", { class: "stack" });
  const show = (/** @type {Status} */ status) => fill(body, describe(status));
  const stop = poll("/api/v1/status", refreshEvery, show, (error) => fill(body, failure(error)));
  ended.addEventListener("abort", stop);
  return section("Health", body);
}

/** @param {Status} status */
function describe(status) {
  const notice = (/** @type {string} */ tone, /** @type {string} */ text) => h("p", { class: `notice ${tone}` }, text);
  return [
    status.ok && notice("ok", "The gateway is running, can transmit and can write to its disk."),
    ...(status.problems ?? []).map((name) => notice("danger", problems[name] ?? name)),
    ...status.alarms.map(({ name, detail, since }) => notice("warn", `Alarm ${name}, since ${dateTime(since)}: ${detail}`)),
    status.unapplied && notice("info", `Not applied: ${status.unapplied}`),
    ...status.radios.map(radio),
    ...status.plugins.map(plugin),
    ...status.bridges.map(bridge),
    h("small", null, `Revision ${status.revision} · ${status.queue} queued to send · ${status.audit.seq} lines in the log`),
  ];
}

/** @param {Status["radios"][number]} radio */
function radio({ name, connected, mute, node, region, preset }) {
  const detail = [node, region, preset].filter(Boolean).join(" · ");
  if (!connected) {
    return part(`Radio ${name}`, detail, "danger", "disconnected");
  }
  return part(`Radio ${name}`, detail, mute ? "danger" : "ok", mute ? "cannot transmit" : "connected");
}

/** @param {Status["plugins"][number]} plugin */
function plugin({ label, condition, detail = "" }) {
  return part(`Plugin ${label}`, detail, condition === "running" ? "ok" : "warn", condition);
}

/** @param {Status["bridges"][number]} link */
function bridge({ name, type, state, detail, waiting, dropped }) {
  const facts = [type, `${waiting} waiting`, dropped > 0 && `${dropped} dropped`, detail].filter(Boolean);
  return part(`Link ${name}`, facts.join(" · "), state === "up" ? "ok" : "warn", state);
}

/**
 * @param {string} name
 * @param {string} detail
 * @param {string} tone
 * @param {string} condition
 */
function part(name, detail, tone, condition) {
  const text = h("span", null, h("strong", null, name), " ", h("small", null, detail));
  return h("div", { class: "row spread" }, text, h("span", { class: `badge ${tone}` }, condition));
}
