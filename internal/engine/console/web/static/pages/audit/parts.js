// Pieces that the audit page's sections share.

import { get } from "../../lib/api.js";
import { fill, h, messageOf, table as filledTable } from "../../lib/dom.js";
import { duration } from "../../lib/format.js";

/** @typedef {import("../../lib/dom.js").Child} Child */
/** @typedef {{seq: number, time: string, type: string, incident?: number, summary: string, record?: object}} Entry */

export const intervals = /** @type {const} */ ([
  ["call_to_reply", "Call to reply"],
  ["call_to_page", "Call to page"],
  ["page_to_accept", "Page to accept"],
]);

/** @param {number | null} seconds */
export function span(seconds) {
  if (seconds === null) {
    return "–";
  }
  return seconds < 60 ? `${seconds.toFixed(1)} s` : duration(seconds);
}

/**
 * @param {string[]} headings
 * @param {Child[][]} rows
 * @param {string} none what to say if there are no rows
 */
export function table(headings, rows, none = "None.") {
  return rows.length > 0 ? filledTable(headings, rows) : h("p", { class: "muted" }, none);
}

/**
 * @param {string} title
 * @param {...Child} children
 */
export function section(title, ...children) {
  return h("section", { class: "card stack" }, h("h2", null, title), ...children);
}

/** @param {unknown} error */
export function failure(error) {
  return h("p", { class: "notice danger", role: "alert" }, messageOf(error));
}

/**
 * Fills an element from the API. A new load abandons the one before, which ends its scan of the log.
 * @param {HTMLElement} element
 * @param {AbortSignal} ended
 */
export function loader(element, ended) {
  let latest = new AbortController();

  /**
   * @param {string} path
   * @param {(answer: any) => Child} render
   */
  return async (path, render) => {
    latest.abort();
    latest = new AbortController();
    const signal = AbortSignal.any([latest.signal, ended]);
    fill(element, h("p", { class: "muted", role: "status" }, "Reading the log…"));
    const content = await get(path, signal).then(render, failure);
    if (!signal.aborted) {
      fill(element, content);
    }
  };
}

/**
 * What a form holds, less what is blank.
 * @param {HTMLFormElement} form
 */
export function queryOf(form) {
  const pairs = [...new FormData(form)].map(([name, value]) => [name, String(value).trim()]);
  return new URLSearchParams(pairs.filter(([, value]) => value !== ""));
}
