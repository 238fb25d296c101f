// Takes down a call: from someone at the desk, or from a text in the inbox.

import { post } from "../../lib/api.js";
import { ask, field, h } from "../../lib/dom.js";
import { distance } from "../../lib/format.js";
import { maxWords } from "./actions.js";

/** @typedef {import("./feed.js").Board} Board */

const uncertainties = [25, 100, 500, 2000]; // metres

/**
 * @param {Board} board
 * @param {(number: number) => void} onOpened
 */
export function walkIn(board, onOpened) {
  const within = uncertainties.map((meters) => h("option", { value: meters, selected: meters === 100 }, distance(meters)));
  return ask({
    title: "Walk-in call",
    body: [
      kindField(board),
      field("Caller's name", h("input", { name: "name", maxlength: 40, autocomplete: "off" })),
      wordsField(""),
      field("Position, if known", h("input", { name: "place", autocomplete: "off" }), "Latitude and longitude, like 40.2835, -74.7285."),
      field("Good to within", h("select", { name: "within" }, within)),
    ],
    confirm: "Page responders",
    submit: async ({ kind, name, words, place, within }) => {
      const card = await post("/api/v1/incidents", { kind, name, words, place: readPlace(place, Number(within)) });
      onOpened(card.number);
    },
  });
}

/**
 * @param {Board} board
 * @param {import("./feed.js").InboxEntry} entry
 * @param {(number: number) => void} onOpened
 */
export function callFor(board, entry, onOpened) {
  return ask({
    title: `Open a call for ${entry.name}`,
    body: [kindField(board), wordsField(entry.text), h("small", null, "The call takes their radio's position, and they are told of it.")],
    confirm: "Page responders",
    submit: async ({ kind, words }) => {
      const card = await post("/api/v1/incidents", { kind, words, node: entry.from });
      onOpened(card.number);
    },
  });
}

/** @param {Board} board */
function kindField(board) {
  const kinds = board.kinds.map((kind) => h("option", { value: kind }, kind.toUpperCase()));
  return field("Kind", h("select", { name: "kind", required: true }, h("option", { value: "" }, "Choose…"), kinds));
}

/** @param {string} words */
function wordsField(words) {
  return field("What has happened, and where", h("textarea", { name: "words", rows: 3, maxlength: maxWords }, words));
}

/**
 * @param {string} text
 * @param {number} meters
 */
function readPlace(text, meters) {
  if (text.trim() === "") {
    return undefined;
  }
  const pair = /^(-?\d+\.\d+)[\s,]+(-?\d+\.\d+)$/.exec(text.trim());
  if (!pair) {
    throw new Error("Write the position like 40.2835, -74.7285, or leave it empty and put the address with what has happened.");
  }
  return { lat: Number(pair[1]), lon: Number(pair[2]), uncertainty_m: meters };
}
