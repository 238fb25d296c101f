// Shares the phone's position.

import { h } from "../../lib/dom.js";
import { distance } from "../../lib/format.js";

/** The least time between two positions, in milliseconds. */
const gap = 3000;

const needsTLS =
  "This browser gives no position to a page that came without TLS. " +
  "Ask whoever runs the gateway for its https:// address.";

/** By the code of a GeolocationPositionError. @type {Record<number, string>} */
const reasons = {
  1: "The browser was not allowed to give your position. Allow location for this site, then try again.",
  2: "The phone cannot tell where it is. Turn location on, or move under open sky.",
  3: "The phone has found no position yet. Move under open sky.",
};

/** @param {(message: import("./outbox.js").Message, madeAt: number) => void} send */
export function positionControl(send) {
  const button = h("button", { onclick: () => (watch === null ? start() : stop("")) });
  const status = h("p", { class: "muted" });
  /** @type {number | null} */
  let watch = null;
  let lastSent = -Infinity;

  /** @param {string} text */
  function show(text) {
    button.textContent = watch === null ? "Share my position" : "Stop sharing my position";
    status.textContent = text;
    status.hidden = text === "";
  }

  function start() {
    if (!isSecureContext) {
      show(needsTLS);
    } else if (watch === null) {
      watch = navigator.geolocation.watchPosition(found, failed, { enableHighAccuracy: true });
      sessionStorage.setItem("sharing", "yes");
      show("Waiting for the phone's position.");
    }
  }

  function pause() {
    if (watch !== null) {
      navigator.geolocation.clearWatch(watch);
    }
    watch = null;
  }

  /** @param {string} why */
  function stop(why) {
    pause();
    sessionStorage.removeItem("sharing");
    show(why);
  }

  /** @param {GeolocationPosition} position */
  function found({ coords, timestamp }) {
    if (performance.now() - lastSent >= gap) {
      lastSent = performance.now();
      send({ type: "LOCATION_UPDATE", lat: coords.latitude, lng: coords.longitude, accuracy: coords.accuracy }, timestamp);
      show(`Sharing, to within ${distance(coords.accuracy)}. Keep this page open and the screen on.`);
    }
  }

  /** @param {GeolocationPositionError} error */
  function failed(error) {
    (error.code === error.PERMISSION_DENIED ? stop : show)(reasons[error.code]);
  }

  show("");
  if (sessionStorage.getItem("sharing")) {
    start();
  }
  return { element: h("div", { class: "stack" }, button, status), start, pause };
}
