// Closes a flood of false calls in one go.

import { post } from "../../lib/api.js";
import { ask, field, h, toast } from "../../lib/dom.js";
import { maxWords } from "./actions.js";
import { counted } from "./parts.js";

const effect = "This stops the pages for every call in the range that nobody has accepted, real or not. " +
  "It spares responders, field devices, the local network, walk-ins, and the incident for calls past the limit.";

export function closeMany() {
  const number = (/** @type {string} */ name) => h("input", { name, type: "number", min: 1, required: true });
  return ask({
    title: "Close many incidents",
    body: [
      h("p", { class: "notice danger" }, effect),
      field("From number", number("first")),
      field("To number", number("last")),
      field("Leave open", h("input", { name: "except", autocomplete: "off" }), "Numbers of calls that may be real, like 12, 40."),
      field("Reason", h("input", { name: "reason", maxlength: maxWords, required: true, autocomplete: "off" }), "It goes to the responders and the log."),
    ],
    confirm: "Close them",
    danger: true,
    submit,
  });
}

/** @param {Record<string, string>} values */
async function submit({ first, last, except, reason }) {
  const done = await post("/api/v1/incidents/close", { first: Number(first), last: Number(last), except: numbersIn(except), reason });
  toast(`Closed ${counted(done.closed, "incident")}.`);
}

/**
 * Refuses what is not a plain list, since "12-40" would spare only two.
 * @param {string} text
 */
function numbersIn(text) {
  if (!/^[\d\s,#]*$/.test(text)) {
    throw new Error("Give each number to leave open, with commas between them.");
  }
  return (text.match(/\d+/g) ?? []).map(Number);
}
