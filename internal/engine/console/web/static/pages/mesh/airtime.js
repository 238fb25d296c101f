// One radio's airtime over the last hour. Each class has a labelled row of bars,
// and all rows share one scale.

import { h, svg } from "../../lib/dom.js";
import { duration } from "../../lib/format.js";

/** @typedef {import("./types.js").RadioAirtime} RadioAirtime */

const barHeight = 40;

/** @param {number} part */
function percent(part) {
  return `${Number((100 * part).toFixed(1))}%`;
}

/** @param {RadioAirtime} radio */
export function airtime(radio) {
  const tallest = Math.ceil(Math.max(1, ...radio.classes.flatMap((c) => c.minutes)));
  return h(
    "section",
    { class: "card stack", "data-key": radio.radio },
    h("h2", null, `Airtime of ${radio.radio}`),
    h("div", { class: "row" }, gauges(radio)),
    radio.classes.map((c) => classRow(c, tallest)),
    h("div", { class: "row spread" }, ["an hour ago", `a full bar is ${tallest} s in a minute`, "now"].map((text) => h("small", null, text))),
    grants(radio).map((text) => h("p", { class: "notice info" }, text)),
  );
}

/** @param {RadioAirtime} radio */
function gauges(radio) {
  return [
    h("span", { class: "badge" }, `channel ${percent(radio.channel_use)} busy`),
    h("span", { class: "badge" }, `budget ${percent(radio.budget)}`),
    radio.duty_limit < 1 && h("span", { class: "badge" }, `duty cycle ${percent(radio.duty_used)} of ${percent(radio.duty_limit)}`),
    radio.congested && h("span", { class: "badge warn" }, "congested"),
  ];
}

/**
 * @param {import("./types.js").ClassAirtime} traffic
 * @param {number} tallest seconds
 */
function classRow(traffic, tallest) {
  const total = traffic.minutes.reduce((sum, seconds) => sum + seconds, 0).toFixed(1);
  const bars = traffic.minutes.map((seconds, minute) => {
    const height = Math.max(1, (barHeight * seconds) / tallest);
    return seconds > 0 && svg("rect", { x: minute + 0.1, y: barHeight - height, width: 0.8, height });
  });
  const label = `${traffic.class} took ${total} s in the last hour, and ${traffic.minutes.at(-1)?.toFixed(1)} s in this minute`;
  return h(
    "div",
    { "data-key": traffic.class },
    h(
      "div",
      { class: "row spread" },
      h("strong", null, traffic.class),
      h("small", null, `${traffic.priority} · ${percent(traffic.share)} share · ${traffic.queue} queued · ${total} s`),
    ),
    svg("svg", { class: "bars", viewBox: `0 0 ${traffic.minutes.length} ${barHeight}`, preserveAspectRatio: "none", role: "img", "aria-label": label }, bars),
  );
}

/** @param {RadioAirtime} radio */
function grants({ streams, boosts }) {
  return [
    ...streams.map((s) => `${s.by} keeps ${percent(s.share)} of the channel for ${s.node} at ${s.priority} priority, for ${duration(s.seconds_left)} more.`),
    ...boosts.map((b) => `${b.by} raises ${b.class ?? b.node} to ${b.priority} priority, for ${duration(b.seconds_left)} more.`),
  ];
}
