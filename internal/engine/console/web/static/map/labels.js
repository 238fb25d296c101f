// Keeps labels from being written over one another.

import { overlap } from "./view.js";

/** The most labels that are tried in one frame, and the most that are written. */
const maxTries = 3000;
const maxLabels = 150;
const letterWidth = 7.5;
const lineHeight = 16;

/**
 * About half of a text's width, in pixels.
 * @param {string} text
 */
export function reachOf(text) {
  return (text.length * letterWidth) / 2;
}

export class Labels {
  /** @type {import("./view.js").Box[]} */
  #taken = [];
  #tries = 0;

  /**
   * Takes the room for a text, if it is free. First come, first served.
   * @param {string} text
   * @param {import("./view.js").XY} at its middle
   */
  claim(text, { x, y }) {
    if (++this.#tries > maxTries || this.#taken.length >= maxLabels) {
      return false;
    }
    const reach = reachOf(text);
    const box = { left: x - reach, right: x + reach, top: y - lineHeight / 2, bottom: y + lineHeight / 2 };
    const free = !this.#taken.some((other) => overlap(box, other));
    if (free) {
      this.#taken.push(box);
    }
    return free;
  }
}
