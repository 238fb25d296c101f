// The edits that are not live yet. They are kept in this browser until they are applied.

import { ApiError, get, post } from "../../lib/api.js";
import { messageOf, toast } from "../../lib/dom.js";

/** @typedef {import("./types.js").Revision} Revision */
/** @typedef {import("./types.js").Edits} Edits */
/** @typedef {import("./types.js").Checked} Checked */

export const policyPath = "/api/v1/policy";

/** Milliseconds without typing before a check. */
const pause = 400;

/**
 * Opens the draft that is saved under a key, or a new one.
 * @param {string} key
 */
export async function openDraft(key) {
  /** @type {Revision} */
  const live = await get(`${policyPath}/files`);
  /** @type {Edits} */
  const edits = JSON.parse(localStorage.getItem(key) ?? "null") ?? noEdits(live.revision);
  const base = edits.base === live.revision ? live : await baseOf(edits, live);
  return new Draft(key, base, { ...edits, base: base.revision });
}

/**
 * @param {Edits} edits
 * @param {Revision} live
 * @returns {Promise<Revision>}
 */
async function baseOf(edits, live) {
  try {
    return await get(`${policyPath}/files?revision=${encodeURIComponent(edits.base)}`);
  } catch (error) {
    if (!(error instanceof ApiError) || error.status !== 404) {
      throw error;
    }
    toast("Your draft began with a revision that this gateway does not have. Review it with care.", true);
    return live;
  }
}

/**
 * @param {string} base
 * @returns {Edits}
 */
function noEdits(base) {
  return { base, files: {}, removed: [], uploads: {} };
}

/**
 * @param {Revision} revision
 * @param {string} name
 */
export function textIn(revision, name) {
  return revision.files.find((file) => file.name === name)?.text;
}

/** A Draft sends "change" when it is edited, and again when it has been checked. */
export class Draft extends EventTarget {
  /** @type {Checked | null} the last check, which is out of date while checking */
  checked = null;
  checking = true;
  #key;
  #timer = 0;
  #request = new AbortController();
  #unsaved = false;

  /**
   * @param {string} key
   * @param {Revision} base
   * @param {Edits} edits
   */
  constructor(key, base, edits) {
    super();
    this.#key = key;
    this.base = base;
    this.edits = edits;
    this.check();
  }

  /** The names of what is changed, added or removed. */
  get touched() {
    return [...Object.keys(this.edits.files), ...this.edits.removed, ...Object.keys(this.edits.uploads)];
  }

  /** Whether another revision has gone live since this began. */
  get stale() {
    return this.checked !== null && this.checked.live !== this.edits.base;
  }

  /** The names of the HCL files, removed ones included. */
  get names() {
    return [...new Set([...this.base.files.map((file) => file.name), ...Object.keys(this.edits.files)])].sort();
  }

  /** @param {string} name */
  text(name) {
    return this.edits.files[name] ?? textIn(this.base, name) ?? "";
  }

  /** @param {string} name */
  fate(name) {
    if (this.edits.removed.includes(name)) {
      return "removed";
    }
    if (!(name in this.edits.files)) {
      return "";
    }
    return textIn(this.base, name) === undefined ? "added" : "changed";
  }

  /**
   * @param {string} name
   * @param {string} text
   */
  write(name, text) {
    this.#forget(name);
    if (text !== textIn(this.base, name)) {
      this.edits.files[name] = text;
    }
    this.#changed();
  }

  /** @param {string} name */
  remove(name) {
    this.#forget(name);
    if (textIn(this.base, name) !== undefined) {
      this.edits.removed.push(name);
    }
    this.#changed();
  }

  /** @param {string} name of a file or an upload */
  revert(name) {
    this.#forget(name);
    this.#changed();
  }

  /** @param {{name: string, sha256: string}} upload */
  attach({ name, sha256 }) {
    this.edits.uploads[name] = sha256;
    this.#changed();
  }

  /** @param {string} revision to carry the edits over to */
  rebase(revision) {
    this.edits.base = revision;
    this.#save();
  }

  discard() {
    this.edits = noEdits(this.edits.base);
    this.#save();
  }

  close() {
    clearTimeout(this.#timer);
    this.#request.abort();
  }

  /**
   * Calls listener now, and at each change until signal is aborted.
   * @param {AbortSignal} signal
   * @param {() => void} listener
   */
  watch(signal, listener) {
    this.addEventListener("change", listener, { signal });
    listener();
  }

  async check() {
    this.close();
    this.#request = new AbortController();
    const { signal } = this.#request;
    const checked = await post(`${policyPath}/draft/check`, this.edits, signal).catch((error) => this.#unchecked(error));
    if (!signal.aborted) {
      this.checked = checked;
      this.checking = false;
      this.dispatchEvent(new Event("change"));
    }
  }

  /**
   * @param {unknown} error
   * @returns {Checked}
   */
  #unchecked(error) {
    const lost = error instanceof ApiError && error.status === 0;
    if (lost && !this.#request.signal.aborted) {
      this.#timer = setTimeout(() => this.check(), 10 * pause);
    }
    const remedy = lost ? "The gateway does not answer. Your edits are kept in this browser." : messageOf(error);
    const problem = { severity: "error", summary: "The draft could not be checked", remedy };
    return { ok: false, live: this.checked?.live ?? this.edits.base, problems: [problem], kinds: [], last_resort: [] };
  }

  /** @param {string} name */
  #forget(name) {
    delete this.edits.files[name];
    delete this.edits.uploads[name];
    this.edits.removed = this.edits.removed.filter((other) => other !== name);
  }

  #changed() {
    this.#save();
    this.close();
    this.checking = true;
    this.#timer = setTimeout(() => this.check(), pause);
    this.dispatchEvent(new Event("change"));
  }

  #save() {
    if (this.touched.length === 0) {
      localStorage.removeItem(this.#key);
      return;
    }
    try {
      localStorage.setItem(this.#key, JSON.stringify(this.edits));
      this.#unsaved = false;
    } catch {
      if (!this.#unsaved) {
        toast("This browser has no room for the draft, so a reload would lose your latest edits.", true);
      }
      this.#unsaved = true;
    }
  }
}
