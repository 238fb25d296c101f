// What the shell and a page know of each other.

/** @typedef {"viewer" | "responder" | "dispatcher" | "admin"} Role */
/** @typedef {{name: string, role: Role}} Identity */

/**
 * @typedef {object} Context
 * @property {Identity} me
 * @property {string} rest what follows "#/NAME/" in the address
 */

/** @typedef {{mount: (root: HTMLElement, context: Context) => (() => void) | void}} Page */

/**
 * Whether to show someone a dispatcher's buttons. The gateway is what refuses.
 * @param {Identity} me
 */
export function dispatches(me) {
  return me.role === "dispatcher" || me.role === "admin";
}

/** @type {Map<string, Promise<unknown>>} */
const sheets = new Map();

/**
 * Adds a style sheet, once, and waits for it.
 * @param {string} href
 */
export function loadStyle(href) {
  if (!sheets.has(href)) {
    const link = Object.assign(document.createElement("link"), { rel: "stylesheet", href });
    const settled = new Promise((resolve) => {
      link.onload = resolve;
      link.onerror = () => resolve(sheets.delete(href));
    });
    sheets.set(href, settled);
    document.head.append(link);
  }
  return sheets.get(href);
}

/**
 * @param {string} name a folder of pages/
 * @returns {Promise<Page>}
 */
export async function loadPage(name) {
  const folder = `/static/pages/${name}`;
  const [page] = await Promise.all([import(`${folder}/page.js`), loadStyle(`${folder}/page.css`)]);
  return page;
}
