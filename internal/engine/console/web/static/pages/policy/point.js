// A place typed as latitude and longitude: the keyboard's way to click the map.

import { field, h } from "../../lib/dom.js";

/** @typedef {import("./types.js").Point} Point */

export function pointFields() {
  const lat = h("input", { name: "lat", type: "number", step: "any", min: -90, max: 90 });
  const lon = h("input", { name: "lon", type: "number", step: "any", min: -180, max: 180 });
  const element = h("div", { class: "pair" }, field("Latitude", lat), field("Longitude", lon));

  /** @param {boolean} required */
  function require(required) {
    lat.required = required;
    lon.required = required;
  }

  element.addEventListener("input", () => require(lat.value !== "" || lon.value !== ""));
  return {
    element,

    /** @returns {Point | undefined} */
    get() {
      return lat.value && lon.value ? { lat: lat.valueAsNumber, lon: lon.valueAsNumber } : undefined;
    },

    /** @param {Point} at */
    set(at) {
      lat.value = at.lat.toFixed(5);
      lon.value = at.lon.toFixed(5);
    },
  };
}
