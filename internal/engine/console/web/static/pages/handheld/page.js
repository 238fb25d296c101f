// The demo's handheld, on a page of its own.

import { fill, h } from "../../lib/dom.js";
import { mountHandheld } from "./handheld.js";

/** @param {HTMLElement} root */
export function mount(root) {
  const device = h("div");
  const about = "Call for help as a resident, then pick a responder to read the page and answer it. " +
    "The radios are simulated, and the gateway's sends one text every 2.5 s.";
  fill(root, h("div", { class: "stack" }, h("h1", null, "Handheld"), h("p", { class: "muted" }, about), device));
  return mountHandheld(device);
}
