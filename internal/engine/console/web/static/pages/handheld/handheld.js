// A simulated handheld to type on. Only the demo has any.

import { get, poll, post } from "../../lib/api.js";
import { attempt, fill, h } from "../../lib/dom.js";
import { loadStyle } from "../../lib/page.js";
import { patch } from "../../lib/patch.js";

/** @typedef {{time: string, text: string, mine: boolean, channel: boolean, lost: boolean}} Text */
/** @typedef {{handle: string, name: string, responder: boolean, texts: Text[]}} Handheld */

const path = "/api/v1/demo/handhelds";
const residentTexts = ["!911", "!fire", "!ems", "!safe"];
const responderTexts = ["!ack", "!enroute", "!onscene", "!close"];

/** The handheld in use, which outlasts a change of page. */
let handle = "r4";
/** @type {Promise<boolean> | undefined} */
let demo;

/** Whether this gateway is the demo. */
export function inDemo() {
  demo ??= get(path).then(
    () => true,
    () => false,
  );
  return demo;
}

/**
 * @param {HTMLElement} element
 * @returns {() => void} unmounts it
 */
export function mountHandheld(element) {
  loadStyle("/static/pages/handheld/handheld.css");
  const picker = h("select", { "aria-label": "Whose handheld", onchange: pick });
  const screen = h("div", { class: "handheld-screen", role: "log", "aria-label": "Texts", tabindex: 0 });
  const shortcuts = h("div", { class: "handheld-shortcuts", onclick: sendShortcut });
  const input = h("input", { name: "text", "aria-label": "Text", placeholder: "Type a text", maxlength: 200, required: true, autocomplete: "off" });
  const form = h("form", { onsubmit: sendTyped }, input, h("button", { class: "primary" }, "Send"));
  const polling = poll(path, 700, show);
  let newest = "";

  function pick() {
    handle = picker.value;
    polling.now();
  }

  /** @param {Handheld[]} handhelds */
  function show(handhelds) {
    if (picker.length === 0) {
      fill(picker, group("Residents", handhelds, false), group("Responders", handhelds, true));
    }
    const { texts, responder } = handhelds.find((handheld) => handheld.handle === handle) ?? handhelds[0];
    const hint = responder ? "Pages for this responder arrive here." : "Send !911 to call for help.";
    patch(screen, texts.length > 0 ? texts.map(bubble) : h("p", { class: "empty" }, hint));
    patch(shortcuts, (responder ? responderTexts : residentTexts).map((text) => h("button", { "data-key": text }, text)));
    const last = `${handle} ${texts.at(-1)?.time}`;
    if (last !== newest) {
      newest = last;
      screen.scrollTop = screen.scrollHeight;
    }
  }

  /** @param {string} text */
  async function send(text) {
    const sent = await attempt(() => post(`${path}/${handle}`, { text }));
    polling.now();
    return Boolean(sent);
  }

  /** @param {SubmitEvent} event */
  async function sendTyped(event) {
    event.preventDefault();
    const text = input.value;
    input.value = "";
    if (!(await send(text))) {
      input.value ||= text;
    }
  }

  /** @param {MouseEvent} event */
  function sendShortcut({ target }) {
    if (target instanceof HTMLButtonElement && target.dataset.key) {
      send(target.dataset.key);
    }
  }

  fill(element, h("section", { class: "card stack handheld" }, h("h2", null, "Simulated handheld"), picker, screen, shortcuts, form));
  return polling;
}

/**
 * @param {string} label
 * @param {Handheld[]} handhelds
 * @param {boolean} responders
 */
function group(label, handhelds, responders) {
  const members = handhelds.filter((handheld) => handheld.responder === responders);
  return h("optgroup", { label }, members.map((member) => h("option", { value: member.handle, selected: member.handle === handle }, member.name)));
}

/** @param {Text} text */
function bubble({ time, text, mine, channel, lost }) {
  const note = lost ? "Out of reach" : channel && "On the channel";
  return h("p", { class: mine ? "bubble mine" : "bubble", "data-key": time }, text, note && h("small", null, note));
}
