// Small pieces that several of the policy page's tabs use.

import { post } from "../../lib/api.js";
import { fill, h, messageOf } from "../../lib/dom.js";
import { policyPath } from "./draft.js";

/** @typedef {import("../../lib/dom.js").Child} Child */

const maxUploadBytes = 32 * 2 ** 20;

/**
 * "1 error" or "2 errors".
 * @param {number} n
 * @param {string} noun
 */
export function count(n, noun) {
  return `${n} ${noun}${n === 1 ? "" : "s"}`;
}

/** @param {string} hash */
export function short(hash) {
  return hash.slice(0, 12);
}

/** @param {number} bytes */
export function size(bytes) {
  return bytes < 1e6 ? `${Math.ceil(bytes / 1e3)} kB` : `${(bytes / 1e6).toFixed(1)} MB`;
}

/**
 * @param {"" | "info" | "ok" | "warn" | "danger"} tone
 * @param {...Child} children
 */
export function notice(tone, ...children) {
  return h("div", { class: `notice ${tone}` }, ...children);
}

/**
 * @param {string} tone
 * @param {string} text
 */
export function badge(tone, text) {
  return h("span", { class: `badge ${tone}` }, text);
}

/**
 * @param {string} title
 * @param {...Child} children
 */
export function card(title, ...children) {
  return h("section", { class: "card stack" }, h("h2", null, title), ...children);
}

/**
 * A link to a line of the draft.
 * @param {import("./types.js").Desk} desk
 * @param {{file?: string, line?: number}} source
 */
export function sourceLink(desk, { file, line }) {
  if (!file) {
    return null;
  }
  return h("button", { type: "button", class: "link", onclick: () => desk.edit(file, line) }, line ? `${file}, line ${line}` : file);
}

/**
 * A place for the result of slow work. Starting again cancels the work before.
 * @param {AbortSignal} left aborted when the tab is left
 */
export function outlet(left) {
  const element = h("div", { class: "stack outlet", "aria-live": "polite" });
  let current = new AbortController();

  /**
   * @param {Child} waiting what to show meanwhile
   * @param {(signal: AbortSignal) => Promise<Child>} work
   */
  async function show(waiting, work) {
    clear();
    const signal = AbortSignal.any([left, current.signal]);
    fill(element, h("div", { class: "row muted" }, waiting));
    const result = await work(signal).catch((error) => notice("danger", messageOf(error)));
    if (!signal.aborted) {
      fill(element, result);
    }
  }

  function clear() {
    current.abort();
    current = new AbortController();
    fill(element);
  }

  return { element, show, clear };
}

/**
 * A form that does not leave the page.
 * @param {() => unknown} submit
 * @param {...Child} children
 */
export function form(submit, ...children) {
  /** @param {SubmitEvent} event */
  function onsubmit(event) {
    event.preventDefault();
    submit();
  }
  return h("form", { class: "stack", onsubmit }, ...children);
}

/**
 * @param {string} name
 * @param {(file: File) => unknown} chosen
 */
export function filePicker(name, chosen) {
  const input = h("input", { type: "file", name });
  input.addEventListener("change", () => {
    const file = input.files?.[0];
    if (file) {
      chosen(file);
    }
    input.value = ""; // so that the same file can be chosen again
  });
  return input;
}

/**
 * @param {"gis" | "plugin"} kind
 * @param {File} file
 * @param {AbortSignal} signal
 */
export async function upload(kind, file, signal) {
  if (file.size > maxUploadBytes) {
    throw new Error(`${file.name} is larger than the limit of 32 MiB.`);
  }
  return post(`${policyPath}/uploads/${kind}`, { name: file.name, data: await base64(file) }, signal);
}

/**
 * @param {File} file
 * @returns {Promise<string>}
 */
function base64(file) {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(String(reader.result).split("base64,")[1] ?? "");
    reader.onerror = () => reject(reader.error);
    reader.readAsDataURL(file);
  });
}
