// The scale bar.

import { fill, h } from "../lib/dom.js";
import { roundDown } from "./view.js";

const maxWidth = 140;

/** Each system of units is a small one and a large one, in metres. */
const systems = [
  { small: { name: "m", meters: 1 }, large: { name: "km", meters: 1000 } },
  { small: { name: "ft", meters: 0.3048 }, large: { name: "mi", meters: 1609.344 } },
];

/**
 * @param {HTMLElement} element
 * @param {number} metersPerPixel
 */
export function drawScale(element, metersPerPixel) {
  const most = maxWidth * metersPerPixel;
  const bars = systems.map(({ small, large }) => {
    const unit = most < large.meters ? small : large;
    const count = roundDown(most / unit.meters);
    const bar = h("div", null, `${Number(count.toPrecision(1))} ${unit.name}`);
    bar.style.width = `${(count * unit.meters) / metersPerPixel}px`;
    return bar;
  });
  fill(element, bars);
}
