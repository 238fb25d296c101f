// What waits for the gateway's ACK_MSG. It is kept in localStorage, a key for each
// item, so that it survives a reload and two tabs cannot overwrite each other's.

/**
 * @typedef {object} Message
 * @property {"SOS_RAISE" | "SOS_CLEAR" | "LOCATION_UPDATE" | "CHAT_SEND"} type
 * @property {string} [note]
 * @property {string} [text]
 * @property {number} [lat]
 * @property {number} [lng]
 * @property {number} [accuracy]
 */

/**
 * @typedef {object} Item
 * @property {string} msgId
 * @property {number} order its place in line within its priority
 * @property {number} madeAt by this phone's clock, in milliseconds
 * @property {Message} message
 */

const priority = { SOS_RAISE: 0, SOS_CLEAR: 0, LOCATION_UPDATE: 2, CHAT_SEND: 3 };

/** Past this many items a chat is refused. A mayday never is. */
const maxItems = 100;

export class Outbox {
  /** @type {Map<string, Item>} */
  #items = new Map();
  #prefix;

  /** False once the browser has refused to store something. */
  durable = true;

  /** @param {string} user whose it is; the next to sign in on this phone has their own */
  constructor(user) {
    this.#prefix = `outbox/${encodeURIComponent(user)}/`;
    for (const key of Object.keys(localStorage).filter((key) => key.startsWith(this.#prefix))) {
      const item = read(key);
      if (item) {
        this.#items.set(item.msgId, item);
      }
    }
  }

  /** Most urgent first, and otherwise in the order in which they were made. */
  get items() {
    const rank = (/** @type {Item} */ item) => priority[item.message.type];
    return [...this.#items.values()].sort((a, b) => rank(a) - rank(b) || a.order - b.order);
  }

  /**
   * A position replaces any that is waiting.
   * @param {Message} message
   * @param {number} [madeAt]
   */
  add(message, madeAt = Date.now()) {
    const waiting = this.items;
    if (message.type === "CHAT_SEND" && waiting.length >= maxItems) {
      throw new Error(`${maxItems} messages are waiting. Get back in range before you write more.`);
    }
    const order = Math.max(0, ...waiting.map((item) => item.order)) + 1;
    const item = { msgId: newID(), order, madeAt, message };
    this.#items.set(item.msgId, item);
    try {
      localStorage.setItem(this.#prefix + item.msgId, JSON.stringify(item));
    } catch {
      this.durable = false;
    }
    if (message.type === "LOCATION_UPDATE") {
      waiting.filter((old) => old.message.type === message.type).forEach((old) => this.remove(old.msgId));
    }
  }

  /** @param {string} msgId */
  remove(msgId) {
    this.#items.delete(msgId);
    localStorage.removeItem(this.#prefix + msgId);
  }
}

/**
 * @param {string} key
 * @returns {Item | null} null if it is damaged
 */
function read(key) {
  try {
    const item = JSON.parse(localStorage.getItem(key) ?? "");
    return item.message.type in priority ? item : null;
  } catch {
    return null;
  }
}

/** Browsers have no crypto.randomUUID without TLS. */
function newID() {
  const bytes = crypto.getRandomValues(new Uint8Array(16));
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");
}
