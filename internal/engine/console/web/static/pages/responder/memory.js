// What the page last knew, for a reload out of range.

/** @typedef {import("./pages.js").Desk} Desk */

export class Memory {
  #user;
  /** @type {Map<string, any>} stands in when the browser's storage is full */
  #values = new Map();

  /** @param {string} user */
  constructor(user) {
    this.#user = encodeURIComponent(user);
  }

  /** The room that I chose, or "" for the policy's. @returns {string} */
  get room() {
    return this.#read(localStorage, "room") ?? "";
  }

  set room(name) {
    this.#write(localStorage, "room", name);
  }

  /** Whether the gateway holds a mayday of mine. @returns {boolean} */
  get mayday() {
    return this.#read(localStorage, "mayday") ?? false;
  }

  set mayday(standing) {
    this.#write(localStorage, "mayday", standing);
  }

  /** My pages. They hold callers' words, so they go when the tab is closed. @returns {Desk | null} */
  get desk() {
    return this.#read(sessionStorage, "desk");
  }

  set desk(desk) {
    this.#write(sessionStorage, "desk", desk);
  }

  /**
   * @param {Storage} storage
   * @param {string} name
   */
  #read(storage, name) {
    return this.#values.get(name) ?? JSON.parse(storage.getItem(`${name}/${this.#user}`) ?? "null");
  }

  /**
   * @param {Storage} storage
   * @param {string} name
   * @param {unknown} value
   */
  #write(storage, name, value) {
    this.#values.set(name, value);
    try {
      storage.setItem(`${name}/${this.#user}`, JSON.stringify(value));
    } catch {
      // It is still remembered until the page is left.
    }
  }
}
