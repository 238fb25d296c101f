// The room: who is in it, who needs help, and what is said.

import { attempt, fill, h } from "../../lib/dom.js";

/** @typedef {import("./link.js").Frame} Frame */
/** @typedef {import("./outbox.js").Message} Message */

export const gatewayName = "#gateway";
const maxLines = 200;

/**
 * @param {string} me
 * @param {(message: Message) => void} send
 */
export function roomPanel(me, send) {
  /** @type {Set<string>} */
  let present = new Set();
  /** @type {Map<string, string>} each standing SOS's note, by name */
  let maydays = new Map();

  const alerts = h("div", { class: "stack", role: "alert", hidden: true });
  const people = h("p", { class: "muted" });
  const log = h("div", { class: "chat", role: "log", "aria-label": "Chat", tabindex: 0 });
  const unsent = h("div");
  const input = h("input", { "aria-label": "Message", placeholder: "Message", maxlength: 500, autocomplete: "off" });
  const form = h("form", { class: "compose", onsubmit: submit }, input, h("button", { type: "submit" }, "Send"));
  const element = h("section", { class: "card stack" }, h("h2", null, "Chat"), people, log, unsent, form);

  /** @param {SubmitEvent} event */
  function submit(event) {
    event.preventDefault();
    const text = input.value.trim();
    if (text !== "") {
      attempt(async () => {
        send({ type: "CHAT_SEND", text });
        input.value = "";
      });
    }
  }

  /** @param {Frame} frame */
  function addLine({ from, text, at }) {
    const following = log.scrollHeight - log.scrollTop - log.clientHeight < 40;
    const time = new Date(at).toLocaleTimeString([], { hour: "2-digit", minute: "2-digit", hour12: false });
    const kind = from === gatewayName ? "line gateway" : "line";
    log.append(h("p", { class: kind }, h("strong", null, from), " ", h("small", null, time), h("br"), text));
    if (log.childElementCount > maxLines) {
      log.firstElementChild?.remove();
    }
    if (following) {
      log.scrollTop = log.scrollHeight;
    }
  }

  /** Calls by radio have names that begin with #. They are left to my pages. */
  function showMaydays() {
    const others = [...maydays].filter(([name]) => name !== me && !name.startsWith("#"));
    const notice = (/** @type {string[]} */ [name, note]) =>
      h("p", { class: "notice danger" }, h("strong", null, `Mayday from ${name}`), note && `: ${note}`);
    fill(alerts, others.map(notice));
    alerts.hidden = others.length === 0;
  }

  /** @param {Frame} frame */
  function hear(frame) {
    switch (frame.type) {
      case "INCIDENT_SNAPSHOT":
        present = new Set(frame.responders);
        maydays = new Map(Object.entries(frame.sos).map(([name, sos]) => [name, sos.note ?? ""]));
        showMaydays();
        break;
      case "PRESENCE_JOIN":
        present.add(frame.responderId);
        break;
      case "PRESENCE_LEAVE":
        present.delete(frame.responderId);
        break;
      case "SOS_RAISE":
        maydays.set(frame.responderId, frame.note ?? "");
        showMaydays();
        break;
      case "SOS_CLEAR":
        maydays.delete(frame.responderId);
        showMaydays();
        break;
      case "CHAT_SEND":
        addLine(frame);
        break;
    }
  }

  /**
   * @param {boolean} joined
   * @param {Message[]} waiting
   */
  function show(joined, waiting) {
    people.textContent = joined ? `Here: ${[...present].sort().join(", ")}` : "What you write is sent when you are back in range.";
    const chats = waiting.filter((message) => message.type === "CHAT_SEND");
    const line = (/** @type {Message} */ { text }) =>
      h("p", { class: "line" }, h("span", { class: "badge warn" }, "Waiting"), " ", text);
    fill(unsent, chats.map(line));
    unsent.hidden = chats.length === 0;
  }

  return { element, alerts, hear, show, hasMayday: () => maydays.has(me) };
}
