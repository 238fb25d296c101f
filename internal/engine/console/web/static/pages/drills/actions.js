// The dialogs behind the page's buttons.

import { get, post } from "../../lib/api.js";
import { ask, field, h } from "../../lib/dom.js";

/** @type {Record<string, () => Promise<boolean>>} */
export const actions = { page, start, call, end, roll, endRoll };

/** @param {string} label */
function minutes(label) {
  return field(label, h("input", { name: "minutes", type: "number", min: 1, max: 4320 }), "Leave it empty for the policy's time.");
}

/** @param {string} label */
function words(label) {
  return field(label, h("input", { name: "words", maxlength: 160 }));
}

/** @param {string[]} values */
function options(values) {
  return values.map((value) => h("option", { value }, value));
}

/** @param {string} path */
function timed(path) {
  return (/** @type {Record<string, string>} */ values) => post(path, { ...values, minutes: Number(values.minutes) });
}

function page() {
  return ask({
    title: "Send a test page to every responder",
    body: minutes("Minutes to accept it"),
    confirm: "Send",
    submit: timed("/api/v1/drills/page"),
  });
}

function start() {
  return ask({
    title: "Start a drill",
    body: [minutes("Minutes"), words("What to tell the responders")],
    confirm: "Start",
    submit: timed("/api/v1/drills/start"),
  });
}

async function call() {
  const { kinds } = await get("/api/v1/board");
  return ask({
    title: "Open an EXERCISE call",
    body: [field("Kind", h("select", { name: "kind" }, options(kinds))), words("What and where; coordinates place the call")],
    confirm: "Page as an exercise",
    submit: (values) => post("/api/v1/drills/calls", values),
  });
}

function end() {
  return ask({
    title: "End the drill?",
    body: h("p", null, "Its calls are closed, and the responders are told. Real calls stay open."),
    confirm: "End it now",
    submit: () => post("/api/v1/drills/end"),
  });
}

async function roll() {
  const { fences } = await get("/api/v1/board");
  const whom = h("select", { name: "fence" }, h("option", { value: "" }, "Every resident"), options(fences));
  return ask({
    title: "Start a roll call",
    body: [
      h("p", null, "Its list takes the place of the last one. A resident who answers that they need help pages responders."),
      field("Whom to ask", whom),
      words("A few words before the question"),
      minutes("Minutes to go on asking"),
    ],
    confirm: "Start asking",
    submit: timed("/api/v1/rollcall/start"),
  });
}

function endRoll() {
  return ask({
    title: "End the roll call?",
    body: h("p", null, "Nobody else is asked. Late answers still count."),
    confirm: "End it now",
    submit: () => post("/api/v1/rollcall/end"),
  });
}
