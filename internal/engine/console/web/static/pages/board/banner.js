// The SOS banner, which the shell shows on every page.

import { fill, h } from "../../lib/dom.js";
import { loadStyle } from "../../lib/page.js";
import { watchBoard } from "./feed.js";
import { patch } from "../../lib/patch.js";
import { createSiren } from "./siren.js";

/** @typedef {import("./feed.js").Board} Board */
/** @typedef {import("./feed.js").Card} Card */

/** How many calls the banner names. */
const maxNamed = 3;

/** @param {HTMLElement} element */
export function mountBanner(element) {
  loadStyle("/static/pages/board/banner.css");
  const title = document.title;
  const siren = createSiren(showSound);
  const calls = h("div", { class: "sos-calls", role: "alert" });
  const silence = h("button", { onclick: toggleSilence });
  const allow = h("button", null, "Turn sound on"); // as any click does
  const blocked = h("p", { class: "sos-blocked" }, "The browser is blocking the alarm sound.", allow);
  const banner = h("div", { class: "sos" }, calls, blocked, silence);
  /** @type {string[]} */
  let waiting = [];
  let unaccepted = 0;
  let silenced = false;

  function toggleSilence() {
    silenced = !silenced;
    showSound();
  }

  function showSound() {
    siren.set(unaccepted > 0 && !silenced);
    blocked.hidden = !siren.blocked();
    silence.hidden = unaccepted === 0;
    silence.textContent = silenced ? "Silenced: sound again" : "Silence until the next call";
  }

  /** @param {Board} board */
  function show(board) {
    const before = waiting;
    waiting = board.incidents.flatMap(waitingNeeds);
    if (board.unaccepted > unaccepted || waiting.some((need) => !before.includes(need))) {
      silenced = false;
    }
    unaccepted = board.unaccepted;

    const standing = board.incidents.filter((card) => card.status !== "waiting" && card.mayday && !card.safe);
    const urgent = [...board.incidents.filter((card) => card.status === "waiting"), ...standing];
    const count = unaccepted + standing.length;
    const word = urgent.some((card) => card.mayday) ? "MAYDAY" : "SOS";
    banner.classList.toggle("active", count > 0);
    document.title = count > 0 ? `(${count}) ${word} · ${title}` : title;
    patch(calls, count > 0 && summary(word, urgent, count));
    showSound();
  }

  fill(element, banner);
  showSound();
  watchBoard(show);
}

/** @param {Card} card */
function waitingNeeds(card) {
  return card.needs.filter((need) => !need.accepted_by).map((need) => `${card.number} ${need.kind} ${need.origin}`);
}

/**
 * It has no timer, since a screen reader announces each change.
 * @param {string} word
 * @param {Card[]} urgent
 * @param {number} count
 */
function summary(word, urgent, count) {
  const links = urgent.slice(0, maxNamed).map((card) => {
    const state = card.status === "waiting" ? "not accepted" : "accepted";
    const text = `#${card.number} ${card.mayday ? "MAYDAY" : card.title}, ${card.caller_name}: ${state}`;
    return h("a", { href: `#/board/${card.number}`, "data-key": card.number }, text);
  });
  return [h("strong", null, word), ...links, count > links.length && h("span", null, `and ${count - links.length} more`)];
}
