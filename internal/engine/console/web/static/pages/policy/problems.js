// What a check has found.

import { fill, h, table } from "../../lib/dom.js";
import { notice, sourceLink } from "./parts.js";

/** @typedef {import("./types.js").Desk} Desk */

const listed = 50;

/**
 * The draft's problems, kept up to date.
 * @param {Desk} desk
 * @param {AbortSignal} signal
 */
export function problemList(desk, signal) {
  const element = h("div", { class: "stack problems", "aria-live": "polite" });
  let drawn = "";
  desk.draft.watch(signal, () => {
    const { checked } = desk.draft;
    const found = JSON.stringify(checked);
    if (!checked || found === drawn) {
      return;
    }
    drawn = found;
    const { problems } = checked;
    fill(
      element,
      checked.ok && notice("ok", "The policy is sound."),
      problems.slice(0, listed).map((problem) => describe(desk, problem)),
      problems.length > listed && h("p", { class: "muted" }, `And ${problems.length - listed} more.`),
      gaps(checked.last_resort),
    );
  });
  return element;
}

/**
 * @param {Desk} desk
 * @param {import("./types.js").Problem} problem
 */
function describe(desk, problem) {
  const grave = problem.severity === "error";
  return notice(
    grave ? "danger" : "warn",
    h("p", null, h("strong", null, grave ? "Error: " : "Warning: ", problem.summary), " ", sourceLink(desk, problem)),
    h("p", null, problem.remedy),
  );
}

/** @param {import("./types.js").Gap[]} list */
function gaps(list) {
  return list.length > 0 && h(
    "details",
    null,
    h("summary", null, "Calls that no route serves, so that they page everyone"),
    table(["Kind", "Area", "Hours"], list.map((gap) => [gap.kind, gap.areas.join(", "), gap.hours])),
  );
}
