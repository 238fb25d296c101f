// The incidents that I was paged to, and my answers.

import { post } from "../../lib/api.js";
import { ask, attempt, field, fill, h } from "../../lib/dom.js";
import { clock, place } from "../../lib/format.js";
import { mediaList } from "../../lib/media.js";
import { patch } from "../../lib/patch.js";

/**
 * @typedef {{responder: string, name: string, state: string, progress?: string}} Part
 * @typedef {object} Incident
 * @property {number} number
 * @property {string} caller_name
 * @property {string} words
 * @property {string} opened
 * @property {boolean} safe
 * @property {boolean} no_response
 * @property {import("../../lib/format.js").Position | null} position
 * @property {Part[]} pages
 * @property {{from: string, text: string}[]} history
 * @property {import("../../lib/media.js").Media[]} [media]
 * @typedef {{incident: Incident, kind_name: string, mine: Part}} Page
 * @typedef {{responder: {name: string} | null, room: string, pages: Page[], test_page: boolean}} Desk
 */

/** By my progress. @type {Record<string, {said: string, step?: string, label?: string}>} */
const stages = {
  "": { said: "Waiting for you", step: "accept", label: "Accept" },
  accepted: { said: "Accepted", step: "enroute", label: "En route" },
  enroute: { said: "En route", step: "onscene", label: "On scene" },
  onscene: { said: "On scene" },
};

/** @param {() => void} refresh asks the gateway for my pages again */
export function pageList(refresh) {
  const empty = h("p", { class: "card empty" }, "Asking the gateway for your pages.");
  const test = h("button", { hidden: true, onclick: () => attempt(acceptTest) }, "TEST page, no emergency: accept it");
  const element = h("section", { class: "stack", "aria-label": "My pages" }, empty);
  /** @type {Map<number, ReturnType<typeof card>>} */
  const cards = new Map();

  /**
   * New cards go last, so that no button moves under a finger.
   * @param {Desk} desk
   */
  function show(desk) {
    test.hidden = !desk.test_page;
    empty.hidden = desk.pages.length > 0;
    empty.textContent = desk.responder
      ? "No pages."
      : "The policy has no responder with your user name, so you are not paged. Mayday and chat still work.";
    for (const [number, old] of cards) {
      if (!desk.pages.some((page) => page.incident.number === number)) {
        old.element.remove();
        cards.delete(number);
      }
    }
    for (const page of desk.pages) {
      const { number } = page.incident;
      if (!cards.has(number)) {
        const fresh = card(number, refresh);
        cards.set(number, fresh);
        element.append(fresh.element);
      }
      cards.get(number)?.show(page);
    }
  }

  function acceptTest() {
    return post("/api/v1/field/test", {}, AbortSignal.timeout(8000)).finally(refresh);
  }

  return { element: h("div", { class: "stack" }, element, test), show };
}

/**
 * @param {number} number
 * @param {() => void} refresh
 */
function card(number, refresh) {
  const facts = h("div", { class: "stack" });
  const next = h("button", { class: "primary", onclick: advance });
  const close = h("button", { onclick: confirmClose }, "Close");
  const media = h("div"); // below the buttons, which a photo must not move
  const element = h("article", { class: "card stack" }, facts, h("div", { class: "answers" }, next, close), media);
  let stage = stages[""];

  /**
   * @param {string | undefined} step
   * @param {{reason?: string}} [body]
   */
  function answer(step, body) {
    return post(`/api/v1/field/pages/${number}/${step}`, body, AbortSignal.timeout(8000)).finally(refresh);
  }

  /**
   * The second tap of a double tap must not take the next step too.
   * @param {MouseEvent} event
   */
  function advance(event) {
    if (event.detail < 2) {
      attempt(() => answer(stage.step));
    }
  }

  function confirmClose() {
    ask({
      title: `Close incident #${number}?`,
      body: field("Outcome (optional)", h("input", { name: "reason", maxlength: 150, autocomplete: "off" })),
      confirm: "Close it",
      submit: ({ reason }) => answer("close", { reason }),
    });
  }

  /** @param {Page} page */
  function show(page) {
    stage = stages[page.mine.progress ?? ""];
    next.textContent = stage.label ?? "";
    next.hidden = !stage.step;
    element.classList.toggle("unanswered", !page.mine.progress);
    fill(facts, describe(page, stage.said));
    media.hidden = !page.incident.media;
    patch(media, page.incident.media && mediaList(page.incident.media));
  }

  return { element, show };
}

/**
 * @param {Page} page
 * @param {string} said
 */
function describe({ incident, kind_name, mine }, said) {
  const others = incident.pages.filter((part) => part.progress && part.responder !== mine.responder);
  const latest = incident.history.findLast((entry) => entry.from === "caller");
  const where = incident.position ? place(incident.position) : "Position unknown";
  const badge = h("span", { class: mine.progress ? "badge ok" : "badge danger" }, said);
  return [
    h("div", { class: "row spread" }, h("h2", null, `#${incident.number} ${kind_name}`), badge),
    incident.words && h("p", { class: "words" }, incident.words),
    latest && !latest.text.includes(incident.words || "!") && h("p", null, `Caller's latest: ${latest.text}`),
    incident.no_response && h("p", { class: "notice danger" }, "NO RESPONSE: the caller asked for help and fell silent."),
    incident.safe && h("p", { class: "notice warn" }, "The caller's radio says “safe”. That may be forced or forged: you decide."),
    h("p", null, `From ${incident.caller_name} at ${clock(incident.opened)}`, h("br"), where),
    others.map((part) => h("p", { class: "muted" }, `${part.name}: ${stages[part.progress ?? ""].said}`)),
  ].flat();
}
