// The bar across the top: the town, the tabs, the theme and signing out.

import { del, get } from "../lib/api.js";
import { attempt, fill, h } from "../lib/dom.js";

/** @typedef {import("../lib/page.js").Identity} Identity */
/** @typedef {{name: string, title: string, roles: string[]}} Tab */

const watchers = ["viewer", "dispatcher", "admin"];

/**
 * Hiding a tab is a courtesy. The gateway is what refuses.
 * @type {Tab[]}
 */
const tabs = [
  { name: "board", title: "Board", roles: watchers },
  { name: "map", title: "Map", roles: watchers },
  { name: "alerts", title: "Alerts", roles: watchers },
  { name: "drills", title: "Drills", roles: watchers },
  { name: "mesh", title: "Mesh", roles: watchers },
  { name: "policy", title: "Policy", roles: ["admin"] },
  { name: "audit", title: "Audit", roles: watchers },
  { name: "responder", title: "My pages", roles: ["responder", "dispatcher", "admin"] },
  { name: "users", title: "Account", roles: [...watchers, "responder"] },
];

/** @param {Identity} me */
export async function tabsFor(me) {
  const mine = tabs.filter((tab) => tab.roles.includes(me.role));
  if (me.role === "admin" && (await inDemo())) {
    mine.push({ name: "handheld", title: "Handheld", roles: ["admin"] });
  }
  return mine;
}

function inDemo() {
  return get("/api/v1/demo/handhelds", AbortSignal.timeout(3000)).then(
    () => true,
    () => false,
  );
}

/**
 * @param {HTMLElement} root
 * @param {Identity} me
 * @param {Tab[]} mine
 * @returns {(town: string) => void} shows the town's name
 */
export function mountMasthead(root, me, mine) {
  const town = h("span", { class: "town" });
  const icon = h("img", { src: "/static/icon.svg", alt: "", width: 28, height: 28 });
  const links = mine.map((tab) => h("a", { href: `#/${tab.name}`, "data-page": tab.name }, tab.title));
  fill(
    root,
    h("div", { class: "brand" }, icon, h("strong", null, "Tocsin"), town),
    h("nav", { "aria-label": "Pages" }, links),
    h(
      "div",
      { class: "account" },
      h("span", { class: "who" }, `${me.name} · ${me.role}`),
      themeButton(),
      h("button", { class: "quiet", id: "sign-out", onclick: () => attempt(signOut) }, "Sign out"),
    ),
  );
  return (name) => {
    town.textContent = name;
  };
}

/**
 * @param {HTMLElement} root
 * @param {string} name
 */
export function markCurrent(root, name) {
  for (const link of root.querySelectorAll("a")) {
    link.ariaCurrent = link.dataset.page === name ? "page" : null;
  }
}

async function signOut() {
  await del("/api/v1/session");
  localStorage.removeItem("me");
  location.reload();
}

/** The theme follows the system's until this button is pressed. */
function themeButton() {
  const button = h("button", { class: "quiet", onclick: toggle });
  const system = matchMedia("(prefers-color-scheme: dark)");
  const isDark = () => (localStorage.getItem("theme") ?? (system.matches ? "dark" : "light")) === "dark";

  function show() {
    document.documentElement.dataset.theme = isDark() ? "dark" : "light";
    button.textContent = isDark() ? "Light" : "Dark";
  }

  function toggle() {
    localStorage.setItem("theme", isDark() ? "light" : "dark");
    show();
  }

  system.addEventListener("change", show);
  show();
  return button;
}
