// The console's shell: who is signed in, and which page is showing.

import { ApiError, get } from "./lib/api.js";
import { fill, h, messageOf } from "./lib/dom.js";
import { loadPage } from "./lib/page.js";
import { markCurrent, mountMasthead, tabsFor } from "./shell/masthead.js";
import { mountWarnings } from "./shell/warnings.js";

/** @typedef {import("./lib/page.js").Identity} Identity */

/** @param {string} id */
function part(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/**
 * Who is signed in. While the gateway is out of reach it is whoever last was,
 * so that a responder's page and outbox still open.
 * @returns {Promise<Identity | null>}
 */
async function whoAmI() {
  try {
    const me = await get("/api/v1/session", AbortSignal.timeout(6000));
    localStorage.setItem("me", JSON.stringify(me));
    return me;
  } catch (error) {
    if (error instanceof ApiError && error.status === 401) {
      localStorage.removeItem("me");
    }
    return JSON.parse(localStorage.getItem("me") ?? "null");
  }
}

/**
 * Shows the page that the address names, now and whenever it changes.
 * @param {Identity} me
 * @param {string[]} names the pages that me may see; the first is home
 */
function route(me, names) {
  /** @type {(() => void) | void} */
  let unmount;
  let latest = 0;

  async function show() {
    const [, asked, ...rest] = location.hash.split("/");
    const name = names.includes(asked) ? asked : names[0];
    const turn = ++latest;
    const page = await loadPage(name).catch(failedPage);
    if (turn !== latest) {
      return;
    }
    unmount?.();
    const root = h("div", { class: `page page-${name}` });
    fill(part("page"), root);
    markCurrent(part("masthead"), name);
    unmount = page.mount(root, { me, rest: name === asked ? rest.join("/") : "" });
  }

  addEventListener("hashchange", show);
  show();
}

/**
 * @param {unknown} error
 * @returns {import("./lib/page.js").Page}
 */
function failedPage(error) {
  const reload = h("button", { onclick: () => location.reload() }, "Reload");
  const notice = h("p", { class: "notice danger" }, `This page did not load. ${messageOf(error)} `, reload);
  return { mount: (root) => fill(root, notice) };
}

async function signIn() {
  const page = await loadPage("signin");
  const root = h("div", { class: "page page-signin" });
  fill(part("page"), root);
  page.mount(root, { me: { name: "", role: "viewer" }, rest: location.hash.slice("#/".length) });
}

/** @param {Identity} me */
async function enter(me) {
  const watches = me.role !== "responder";
  const tabs = await tabsFor(me);
  const names = tabs.map((tab) => tab.name);
  const showTown = mountMasthead(part("masthead"), me, tabs);
  mountWarnings(part("warnings"), watches ? showTown : null);
  route(me, names);
  if (watches) {
    const { mountBanner } = await import("./pages/board/banner.js");
    mountBanner(part("banner"));
  }
}

const me = await whoAmI();
await (me ? enter(me) : signIn());
