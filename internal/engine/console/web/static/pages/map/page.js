// The map page: where everyone is, with a list that says the same in words.

import { get, poll } from "../../lib/api.js";
import { fill, h } from "../../lib/dom.js";
import { createMap } from "../../map/map.js";
import { createDetails } from "./details.js";
import { createFilters } from "./filters.js";
import { createList } from "./list.js";
import { createAlertNotice } from "./threats.js";
import { labelOf, statuses, symbolOf, urgencyOf } from "./words.js";

/** @typedef {import("./words.js").Item} Item */

const refreshEvery = 2000;

/**
 * @param {HTMLElement} root
 * @param {import("../../lib/page.js").Context} context its rest may be the number of an incident to select
 */
export function mount(root, { rest }) {
  /** @type {Item[]} */
  let items = [];
  let selected = rest ? `#${rest}` : "";
  let revision = "";

  const frame = h("div", { class: "map-frame" });
  const map = createMap(frame);
  const filters = createFilters(render);
  const list = createList(select);
  const alerts = createAlertNotice();
  const details = createDetails(() => select(""));

  /** @param {string | undefined} id */
  function find(id) {
    return items.find((item) => item.id === id);
  }

  function render() {
    const shown = items.filter(filters.passes);
    const chosen = find(selected);
    const nearest = find(chosen?.nearest?.id);
    list.show(shown, selected);
    details.show(chosen, nearest);
    map.setMarkers(markersOf(shown, chosen, nearest));
  }

  /** @param {string} id */
  function select(id) {
    selected = id;
    render();
    const position = find(id)?.position;
    if (position) {
      map.reveal(position);
    }
  }

  /** @param {{revision: string, markers: Item[], alerts: import("./threats.js").AlertArea[]}} picture */
  async function update(picture) {
    items = picture.markers.toSorted((a, b) => urgencyOf(b) - urgencyOf(a));
    map.setAreas(picture.alerts);
    alerts.show(picture.alerts);
    render();
    if (picture.revision !== revision) {
      const fences = await get("/api/v1/map/fences").catch(() => null); // the next picture tries again
      if (fences) {
        revision = picture.revision;
        map.setFences(fences);
      }
    }
  }

  // Tapping a pile of markers again picks the next of them.
  map.onClick((_, hit) => {
    const next = hit.findIndex((marker) => marker.id === selected) + 1;
    select(hit[next % hit.length]?.id ?? "");
  });
  const side = h("div", { class: "stack map-side" }, alerts.element, details.element, list.element);
  fill(root, filters.element, frame, side);
  const stop = poll("/api/v1/map/picture", refreshEvery, update);
  return () => {
    stop();
    map.destroy();
  };
}

/**
 * @param {Item[]} items
 * @param {Item | undefined} chosen
 * @param {Item | undefined} nearest
 * @returns {import("../../map/overlay.js").Marker[]}
 */
function markersOf(items, chosen, nearest) {
  return items.flatMap((item) => {
    if (!item.position || (item !== chosen && isUnderItsIncident(item, items))) {
      return [];
    }
    const { lat, lon, uncertainty_m: uncertainty } = item.position;
    const selected = item === chosen;
    const tied = selected ? (item.threat?.evidence ?? [nearest]) : [];
    const ties = tied.flatMap((other) => other?.position ?? []);
    const minor = item.type === "node" || item.type === "observation";
    const above = item.type === "threat";
    return { id: item.id, lat, lon, uncertainty, selected, ties, minor, above, label: labelOf(item), ...symbolOf(item) };
  });
}

/**
 * @param {Item} caller
 * @param {Item[]} items
 */
function isUnderItsIncident({ type, status, incident, position }, items) {
  const calling = type !== "incident" && statuses[status].tone === "danger";
  const scene = calling ? items.find((item) => item.id === `#${incident}`)?.position : null;
  return scene && scene.lat === position?.lat && scene.lon === position.lon;
}
