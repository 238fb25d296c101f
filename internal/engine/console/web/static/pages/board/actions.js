// What a dispatcher can do about an incident. Each asks first, in a dialog that no refresh touches.

import { post } from "../../lib/api.js";
import { ask, attempt, field, h, toast } from "../../lib/dom.js";
import { standing } from "./panels.js";
import { heading } from "./parts.js";

/** @typedef {import("./feed.js").Board} Board */
/** @typedef {import("./feed.js").Card} Card */

/** The gateway's limit on a text, which it counts in bytes. */
export const maxWords = 600;

/**
 * @param {Card} card
 * @param {string} verb
 * @param {Record<string, string>} body
 * @param {string} done
 */
async function order(card, verb, body, done) {
  await post(`/api/v1/incidents/${card.number}/${verb}`, body);
  toast(done);
}

/** @param {Board} board */
function responderOptions(board) {
  return board.responders.map((responder) => h("option", { value: responder.label }, `${responder.name} (${standing(responder)})`));
}

/**
 * @param {Board} board
 * @param {Card} card
 */
export function accept(board, card) {
  const who = h("select", { name: "responder" }, h("option", { value: "" }, "Me, as dispatcher"), responderOptions(board));
  return ask({
    title: `Accept ${heading(card)}`,
    body: field("Who takes it", who, "Paging stops, and a caller with a radio is told that help is coming. Accept for a responder only on their word."),
    confirm: "Accept",
    submit: (values) => order(card, "accept", values, `Accepted #${card.number}.`),
  });
}

/**
 * @param {Board} board
 * @param {Card} card
 */
export function assign(board, card) {
  const who = h("select", { name: "responder", required: true }, h("option", { value: "" }, "Choose…"), responderOptions(board));
  return ask({
    title: `Assign ${heading(card)}`,
    body: field("Responder", who, "This pages them. A call goes on escalating until someone accepts it."),
    confirm: "Page",
    submit: (values) => order(card, "assign", values, `The page for #${card.number} is queued.`),
  });
}

/**
 * @param {Board} _
 * @param {Card} card
 */
export function message(_, card) {
  const words = h("textarea", { name: "words", rows: 3, maxlength: maxWords, required: true });
  return ask({
    title: `Message ${card.caller_name}`,
    body: field("Text", words, "Keep it short: a radio packet holds 200 bytes."),
    confirm: "Send",
    submit: (values) => order(card, "message", values, `The text to ${card.caller_name} is queued.`),
  });
}

/**
 * @param {Board} _
 * @param {Card} card
 */
export function close(_, card) {
  const waiting = card.status === "waiting";
  return ask({
    title: `Close ${heading(card)}`,
    body: [
      waiting && h("p", { class: "notice danger" }, "Nobody has accepted this call. Closing it stops the pages."),
      field("Reason", h("input", { name: "reason", maxlength: maxWords, autocomplete: "off" }), "It goes to the responders and the log."),
    ],
    confirm: "Close incident",
    danger: waiting,
    submit: (values) => order(card, "close", values, `Closed #${card.number}.`),
  });
}

/**
 * @param {Board} _
 * @param {Card} card
 */
export function restrict(_, card) {
  const effect = `This closes #${card.number} as a false call and locks its caller out. ` +
    "Unless the policy allows them, their calls for help will page nobody and show only in the inbox.";
  return ask({
    title: `Restrict ${card.caller_name}`,
    body: h("p", null, effect),
    confirm: "Close and restrict",
    danger: true,
    submit: () => order(card, "restrict", {}, `Restricted ${card.caller_name}.`),
  });
}

/** @param {string} node */
export function lift(node) {
  return attempt(async () => {
    await post(`/api/v1/restrictions/${encodeURIComponent(node)}/lift`);
    toast("The restriction is lifted.");
  });
}
