// One's own account and, for an admin, the users and the tokens.

import { get } from "../../lib/api.js";
import { attempt, fill, h } from "../../lib/dom.js";
import * as forms from "./forms.js";

/** @typedef {import("../../lib/page.js").Identity} Identity */
/** @typedef {Identity & {created: string}} User */
/** @typedef {User & {id: string}} Token */

/**
 * @param {HTMLElement} root
 * @param {{me: Identity}} context
 * @returns {() => void}
 */
export function mount(root, { me }) {
  const change = h("button", { onclick: forms.changeOwnPassword }, "Change my password");
  const account = card("Your account", `Signed in as ${me.name}, with the ${me.role} role.`, change);
  fill(root, account, me.role === "admin" && administration(me));
  return () => {};
}

/** @param {Identity} me */
function administration(me) {
  const users = h("div");
  const tokens = h("div");
  const add = action("Add a user", forms.addUser, { class: "primary" });
  const create = action("Create a token", forms.createToken, { class: "primary" });

  async function refresh() {
    const lists = await Promise.all([get("/api/v1/users"), get("/api/v1/tokens")]);
    fill(users, list(lists[0].map(userRow), "No users yet."));
    fill(tokens, list(lists[1].map(tokenRow), "No tokens yet."));
  }

  /**
   * A button that opens a form, and shows the lists anew if it was sent.
   * @param {string} label
   * @param {() => Promise<boolean>} open
   * @param {import("../../lib/dom.js").Props} props
   */
  function action(label, open, props) {
    const onclick = async () => (await open()) && attempt(refresh);
    return h("button", { ...props, onclick }, label);
  }

  /** @param {User} user */
  function userRow(user) {
    const own = user.name === me.name;
    return row(user, `Added ${user.created.slice(0, 10)}`, [
      !own && action("Set password", () => forms.setPassword(user), { "aria-label": `Set password of ${user.name}` }),
      action("Remove", () => forms.removeUser(user, own), { "aria-label": `Remove ${user.name}` }),
    ]);
  }

  /** @param {Token} token */
  function tokenRow(token) {
    return row(token, `ID ${token.id}, created ${token.created.slice(0, 10)}`, [
      action("Revoke", () => forms.revokeToken(token), { "aria-label": `Revoke token ${token.id} of ${token.name}` }),
    ]);
  }

  attempt(refresh);
  return [
    card("Users", "People who sign in with a password.", add, users),
    card("Tokens", "For programs, and clients of the local network.", create, tokens),
  ];
}

/**
 * @param {string} title
 * @param {string} about
 * @param {HTMLElement} button
 * @param {HTMLElement} [body]
 */
function card(title, about, button, body) {
  const heading = h("div", null, h("h2", null, title), h("p", { class: "muted" }, about));
  return h("section", { class: "card stack" }, h("div", { class: "row spread" }, heading, button), body);
}

/**
 * @param {HTMLElement[]} rows
 * @param {string} empty
 */
function list(rows, empty) {
  return rows.length > 0 ? h("ul", null, rows) : h("p", { class: "empty" }, empty);
}

/**
 * @param {Identity} who
 * @param {string} detail
 * @param {(HTMLElement | false)[]} buttons
 */
function row(who, detail, buttons) {
  const role = h("span", { class: who.role === "admin" ? "badge info" : "badge" }, who.role);
  const title = h("div", { class: "row" }, h("strong", null, who.name), role);
  const about = h("div", null, title, h("small", null, detail));
  return h("li", { class: "row spread" }, about, h("div", { class: "row" }, buttons));
}
