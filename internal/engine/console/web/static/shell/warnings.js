// Says plainly when what the page shows cannot be trusted, or calls cannot get through.

import { poll } from "../lib/api.js";
import { fill, h } from "../lib/dom.js";

/** @type {Record<string, string>} */
const problems = {
  stopped: "The gateway has stopped. Nobody is being paged.",
  radio: "The gateway has lost its radio. Calls by radio are not heard, and pages wait until it is back.",
  disk: "The gateway cannot write to its disk. It still pages, but a restart would lose what has happened since.",
};

const drilling = "A drill is running. Its calls show only under Drills: every call on the board is REAL.";

/**
 * @param {HTMLElement} root
 * @param {((town: string) => void) | null} showTown null for someone who may not read the status
 */
export function mountWarnings(root, showTown) {
  let heard = new Date();
  let shown = "";

  /** @param {string[]} warnings */
  function show(warnings) {
    // A screen reader announces each change, so there must be none without cause.
    if (warnings.join() !== shown) {
      shown = warnings.join();
      fill(root, warnings.map((warning) => h("p", null, h("strong", null, "⚠ "), warning)));
    }
  }

  /** @param {{town?: string, problems?: string[], drill?: object}} status */
  function onStatus(status) {
    heard = new Date();
    document.body.classList.remove("stale");
    showTown?.(status.town ?? "");
    const warnings = (status.problems ?? []).map((problem) => problems[problem] ?? `The gateway reports a problem: ${problem}.`);
    show(status.drill ? [...warnings, drilling] : warnings);
  }

  /** @param {import("../lib/api.js").ApiError} error */
  function onError(error) {
    if (error.status === 401) {
      location.reload();
      return;
    }
    document.body.classList.add("stale");
    show([`This page has lost the gateway. It shows nothing newer than ${heard.toLocaleTimeString()}, and keeps trying.`]);
  }

  poll(showTown ? "/api/v1/status" : "/health", 2000, onStatus, onError);
}
