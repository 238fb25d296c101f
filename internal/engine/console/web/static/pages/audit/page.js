// The audit page: health, response times and the log; or at incident/N, one incident's report.

import { fill, h } from "../../lib/dom.js";
import { health } from "./health.js";
import { afterAction } from "./report.js";
import { search } from "./search.js";
import { times } from "./times.js";

/**
 * @param {HTMLElement} root
 * @param {import("../../lib/page.js").Context} context
 */
export function mount(root, { rest }) {
  const ended = new AbortController();
  const [view, number = ""] = rest.split("/");
  fill(root, view === "incident" ? afterAction(number, ended.signal) : overview(ended.signal));
  return () => ended.abort();
}

/** @param {AbortSignal} ended */
function overview(ended) {
  const figures = times(ended);
  const top = h("div", { class: "audit-top" }, health(ended), figures.element);
  return h("div", { class: "stack" }, h("h1", null, "Audit and health"), top, search(ended, figures.show));
}
