// The WebSocket to the gateway. It reconnects for ever, and drains the outbox.

/** @typedef {import("./outbox.js").Outbox} Outbox */

/**
 * A message from the gateway. Each type has some of the fields.
 * @typedef {object} Frame
 * @property {string} type
 * @property {number} at
 * @property {string} responderId
 * @property {string} from
 * @property {string} text
 * @property {string} error
 * @property {string} msgId
 * @property {string} [note]
 * @property {string[]} responders
 * @property {Record<string, {note?: string}>} sos
 */

// In milliseconds.
const beat = 1000;
const resendAfter = 3000;
const deadAfter = 10000; // of silence while an answer is due

/** Messages that may be on their way at once, which keeps within the gateway's rate. */
const maxInFlight = 20;

export class Link {
  /** Whether it is in the room. */
  joined = false;

  /** @type {WebSocket | null} */
  #socket = null;
  /** @type {Map<string, number>} when each item last went out on this socket */
  #sentAt = new Map();
  /** @type {number | null} since when the gateway has owed an answer and said nothing */
  #silentSince = null;
  #hello;
  #outbox;
  #onChange;
  #timer;

  /**
   * @param {{room: string, name: string}} seat
   * @param {Outbox} outbox
   * @param {(frame?: Frame) => void} onChange called with each frame, and when the link is lost
   */
  constructor({ room, name }, outbox, onChange) {
    this.#hello = JSON.stringify({ type: "CLIENT_HELLO", incidentId: room, responderId: name });
    this.#outbox = outbox;
    this.#onChange = onChange;
    this.#timer = setInterval(() => this.#tend(), beat);
    this.#dial();
  }

  close() {
    clearInterval(this.#timer);
    this.#hangUp();
  }

  /** Gives up on the socket, as when the gateway has stopped answering other requests. */
  redial() {
    this.#hangUp();
    this.#onChange();
  }

  /** Sends what is due, most urgent first. */
  flush() {
    if (!this.joined) {
      return;
    }
    const now = performance.now();
    for (const { msgId, madeAt, message } of this.#outbox.items.slice(0, maxInFlight)) {
      if (now - (this.#sentAt.get(msgId) ?? -Infinity) >= resendAfter) {
        const ageMs = message.type === "LOCATION_UPDATE" ? Date.now() - madeAt : undefined;
        this.#socket?.send(JSON.stringify({ ...message, msgId, ageMs }));
        this.#sentAt.set(msgId, now);
        this.#silentSince ??= now;
      }
    }
  }

  #tend() {
    if (this.#silentSince !== null && performance.now() - this.#silentSince > deadAfter) {
      this.redial();
    }
    if (this.#socket) {
      this.flush();
    } else {
      this.#dial();
    }
  }

  #dial() {
    const socket = new WebSocket(`${location.origin.replace("http", "ws")}/`);
    socket.onopen = () => socket.send(this.#hello);
    socket.onmessage = (event) => this.#receive(JSON.parse(event.data));
    socket.onclose = () => this.redial();
    this.#socket = socket;
    this.#silentSince = performance.now();
  }

  #hangUp() {
    if (this.#socket) {
      Object.assign(this.#socket, { onopen: null, onmessage: null, onclose: null }).close();
    }
    this.#socket = null;
    this.#silentSince = null;
    this.#sentAt.clear();
    this.joined = false;
  }

  /** @param {Frame} frame */
  #receive(frame) {
    this.#silentSince = null;
    if (frame.type === "INCIDENT_SNAPSHOT") {
      this.joined = true;
      this.flush();
    } else if (frame.type === "ACK_MSG") {
      this.#outbox.remove(frame.msgId);
      this.#sentAt.delete(frame.msgId);
    }
    this.#onChange(frame);
  }
}
