// The other gateways, and their incidents.

import { h } from "../../lib/dom.js";
import { clock, duration } from "../../lib/format.js";
import { badge, panel } from "./parts.js";

/** @typedef {{label: string, name: string, role: string, silent: boolean, heard_seconds_ago: number | null}} Gateway */

/**
 * @typedef {object} PeerIncident
 * @property {string} id
 * @property {string} gateway
 * @property {number} number
 * @property {number} [local]
 * @property {string[]} kinds
 * @property {string} status
 * @property {boolean} mayday
 * @property {boolean} stale
 * @property {string} opened
 * @property {string} [caller_name]
 * @property {string} [words]
 * @property {string[]} crew
 */

/** @typedef {{gateways: Gateway[], incidents: PeerIncident[], more: number}} Peers */

/** @type {Record<string, [words: string, tone: string]>} */
const statuses = {
  waiting: ["Not accepted", "danger"],
  accepted: ["Accepted", "warn"],
  enroute: ["En route", "warn"],
  onscene: ["On scene", "ok"],
};

/** @param {Peers} peers */
export function peerIncidents({ incidents, more }) {
  const rows = incidents.map((incident) => {
    const notes = [clock(incident.opened), incident.caller_name, ...incident.crew, incident.stale && "as last heard"];
    const title = `${incident.gateway} #${incident.number} ${incident.kinds.join("+").toUpperCase()}`;
    return h(
      "li",
      { "data-key": incident.id },
      h("div", { class: "row spread" }, h("strong", null, title), incident.mayday && badge("Mayday", "danger"), badge(...statuses[incident.status])),
      h("p", null, incident.words),
      h("small", null, notes.filter(Boolean).join(" · ")),
    );
  });
  const rest = more > 0 && h("p", { class: "muted" }, `And ${more} more.`);
  return rows.length > 0 && panel("elsewhere", `Elsewhere (${rows.length + more})`, h("div", null, h("ul", { class: "rows", tabindex: 0 }, rows), rest));
}

/** @param {Peers} peers */
export function gateways(peers) {
  const rows = peers.gateways.map(({ label, name, role, silent, heard_seconds_ago: heard }) =>
    h(
      "li",
      { "data-key": label },
      h("div", { class: "row spread" }, h("strong", null, name), silent ? badge("Silent", "warn") : badge("Up", "ok")),
      h("small", null, `${role} · ${heard === null ? "never heard" : `heard ${duration(heard)} ago`}`),
    ),
  );
  return rows.length > 0 && panel("gateways", "Other gateways", h("ul", { class: "rows" }, rows));
}

/** @param {import("./feed.js").Card} card */
export function twinNotice({ number, on_air_as: spoken, paged_by: other }) {
  const sentences = [other && `${other} pages for this call.`, spoken && `On the radio it is #${spoken}, not #${number}.`];
  return (other || spoken) && h("p", { class: "notice" }, sentences.filter(Boolean).join(" "));
}
