// The responder's page, for a phone: my pages, mayday, position and chat.

import { poll } from "../../lib/api.js";
import { ask, field, fill, h, toast } from "../../lib/dom.js";
import { Link } from "./link.js";
import { maydayControl } from "./mayday.js";
import { Memory } from "./memory.js";
import { keepForOffline } from "./offline.js";
import { Outbox } from "./outbox.js";
import { pageList } from "./pages.js";
import { positionControl } from "./position.js";
import { gatewayName, roomPanel } from "./room.js";

/** @typedef {import("./outbox.js").Message} Message */

const pollEvery = 4000;
const buzz = [300, 150, 300];

/** For a policy that has no room of its own. */
const fallbackRoom = "DISPATCH";

/**
 * @param {HTMLElement} root
 * @param {import("../../lib/page.js").Context} context
 */
export function mount(root, { me }) {
  const memory = new Memory(me.name);
  const outbox = new Outbox(me.name);
  const title = h("h1", null, me.name);
  const state = h("p", { role: "status" });
  const roomButton = h("button", { class: "room", onclick: chooseRoom });
  const footnote = h("small", null, "This page may not reload while you are out of range. Keep it open.");
  const pages = pageList(() => polling.now());
  const room = roomPanel(me.name, send);
  const position = positionControl(send);
  const mayday = maydayControl(send);
  /** @type {Link | undefined} */
  let link;
  let roomName = "";
  let lastError = "";

  /**
   * @param {Message} message
   * @param {number} [madeAt]
   */
  function send(message, madeAt) {
    outbox.add(message, madeAt);
    link?.flush();
    if (message.type === "SOS_RAISE") {
      position.start();
    }
    show();
  }

  function show() {
    const waiting = outbox.items.map((item) => item.message);
    const joined = link?.joined ?? false;
    const text = describeLink(joined, waiting.length, outbox.durable);
    if (state.textContent !== text) {
      state.textContent = text;
      state.className = joined ? "notice ok" : "notice warn";
    }
    const lastSOS = waiting.findLast((message) => message.type.startsWith("SOS_"));
    mayday.show(memory.mayday, lastSOS);
    room.show(joined, waiting);
    roomButton.textContent = `Room: ${roomName}`;
    roomButton.hidden = roomName === "";
    roomButton.disabled = memory.mayday || lastSOS !== undefined; // a mayday is cleared where it was raised
  }

  /** @param {import("./link.js").Frame} [frame] */
  function hear(frame) {
    if (frame?.type === "LOCATION_UPDATE") {
      return;
    }
    if (frame) {
      room.hear(frame);
      react(frame);
    }
    show();
  }

  /** @param {import("./link.js").Frame} frame */
  function react({ type, from, error }) {
    const fromGateway = type === "CHAT_SEND" && from === gatewayName;
    if (type === "ERROR" && error !== lastError) {
      lastError = error;
      toast(`The gateway refused a message: ${error}`, true);
    }
    if (type === "INCIDENT_SNAPSHOT" || type === "SOS_RAISE" || type === "SOS_CLEAR") {
      memory.mayday = room.hasMayday();
    }
    if (fromGateway || type === "INCIDENT_SNAPSHOT") {
      polling.now();
    }
    if ((fromGateway || type === "SOS_RAISE") && navigator.userActivation?.hasBeenActive) {
      navigator.vibrate?.(buzz);
    }
  }

  /** @param {string} name */
  function join(name) {
    if (name !== roomName) {
      link?.close();
      roomName = name;
      link = new Link({ room: name, name: me.name }, outbox, hear);
      show();
    }
  }

  function chooseRoom() {
    const input = h("input", { name: "name", value: roomName, maxlength: 64, pattern: "[^<>]*", autocomplete: "off" });
    ask({
      title: "Change room",
      body: field("Room", input, "Chat and positions stay within a room. Your pages reach you in any."),
      confirm: "Join",
      submit: ({ name }) => {
        memory.room = name.trim();
        join(memory.room || memory.desk?.room || fallbackRoom);
      },
    });
  }

  /** @param {import("./pages.js").Desk} desk */
  function showDesk(desk) {
    memory.desk = desk;
    title.textContent = desk.responder?.name ?? me.name;
    pages.show(desk);
    join(roomName || desk.room || fallbackRoom);
  }

  /** @param {import("../../lib/api.js").ApiError} error */
  function lostDesk(error) {
    if (error.status === 0 && link?.joined) {
      link.redial(); // a socket does not notice by itself that the phone has left range
    }
  }

  const heading = h("div", { class: "row spread" }, title, roomButton);
  fill(root, heading, state, mayday.element, room.alerts, pages.element, position.element, room.element, footnote);
  const polling = poll("/api/v1/field", pollEvery, showDesk, lostDesk);
  join(memory.room);
  if (memory.desk) {
    showDesk(memory.desk);
  }
  show();
  keepForOffline().then((kept) => {
    if (kept) {
      footnote.textContent = "This page reloads even while you are out of range.";
    }
  });

  return () => {
    polling();
    link?.close();
    position.pause();
  };
}

/**
 * @param {boolean} joined
 * @param {number} waiting
 * @param {boolean} durable
 */
function describeLink(joined, waiting, durable) {
  if (joined) {
    return "Connected";
  }
  const count = waiting === 1 ? " 1 message is waiting." : ` ${waiting} messages are waiting.`;
  const fragile = durable ? "" : " The phone's storage is full: do not reload.";
  return `Not connected, so your pages may be out of date. Trying again.${waiting > 0 ? count + fragile : ""}`;
}
