// An incident's photos, clips and transcripts, with the progress of those still on their way.

import { h } from "./dom.js";
import { clock } from "./format.js";
import { loadStyle } from "./page.js";

/**
 * @typedef {object} Media a report.Media
 * @property {string} id
 * @property {"photo" | "preview" | "clip" | "transcript"} kind
 * @property {number} [report]
 * @property {"receiving" | "waiting" | "stalled" | "refused" | "whole"} state
 * @property {number} bytes
 * @property {number} received_bytes
 * @property {string} time
 * @property {string} [text]
 * @property {string[]} [notes]
 */

const names = { photo: "Photo", preview: "Preview", clip: "Voice", transcript: "Voice, as the device transcribed it" };

const states = {
  receiving: "arriving",
  waiting: "waiting for room at the gateway",
  stalled: "stalled, nothing heard lately",
  refused: "refused as too large or damaged",
  whole: "arrived",
};

/**
 * Draw it with patch, so that a clip plays on through a refresh.
 * @param {Media[]} items
 */
export function mediaList(items) {
  loadStyle("/static/lib/media.css");
  const previews = previewsOf(items);
  const paired = new Set(previews.values());
  const shown = items.filter((item) => !paired.has(item));
  return h("div", { class: "media" }, shown.map((item) => figure(item, previews.get(item))));
}

/**
 * Pairs the photos of each report with its previews, in order.
 * @param {Media[]} items
 */
function previewsOf(items) {
  const spare = items.filter((item) => item.kind === "preview");
  /** @type {Map<Media, Media>} */
  const previews = new Map();
  for (const photo of items.filter((item) => item.kind === "photo")) {
    const at = spare.findIndex((preview) => preview.report === photo.report);
    if (at >= 0) {
      previews.set(photo, spare.splice(at, 1)[0]);
    }
  }
  return previews;
}

/**
 * @param {Media} item
 * @param {Media | undefined} preview
 */
function figure(item, preview) {
  const best = [item, preview].find((candidate) => candidate?.state === "whole");
  const caption = h(
    "figcaption",
    null,
    h("small", null, describe(item), best && best === preview && ". Preview shown"),
    item.state !== "whole" && item.state !== "refused" && progress(item),
    item.notes && h("p", { class: "notice warn" }, h("small", null, "From a plugin, not verified: "), item.notes.join(" · ")),
  );
  return h("figure", { class: `media-${item.kind}`, "data-key": item.id }, best && content(best), caption);
}

/** @param {Media} item */
function content({ id, kind, bytes, text }) {
  const src = `/api/v1/media/${encodeURIComponent(id)}?bytes=${bytes}`; // fitting changes the size, and so the address
  if (kind === "transcript") {
    return h("p", null, `“${text ?? ""}”`);
  }
  if (kind === "clip") {
    return h("audio", { src, controls: true, preload: "none", "aria-label": "The caller's voice" });
  }
  return h("a", { href: src, target: "_blank" }, h("img", { src, alt: `The caller's ${kind}` }));
}

/** @param {Media} item */
function describe({ kind, state, bytes, received_bytes: received, time }) {
  const size = bytes < 1000 ? `${bytes} bytes` : `${(bytes / 1000).toFixed(1)} kB`;
  const ended = state === "whole" || state === "refused";
  const how = ended ? ` at ${clock(time)}` : `: ${Math.floor((100 * received) / bytes)}%`;
  return `${names[kind]}, ${size}, ${states[state]}${how}`;
}

/** @param {Media} item */
function progress({ kind, bytes, received_bytes: received }) {
  return h("progress", { max: bytes, value: received, "aria-label": names[kind] });
}
