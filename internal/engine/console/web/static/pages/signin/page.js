// The way in: a password, the set-up link, or a one-time sign-in link.

import { post } from "../../lib/api.js";
import { field, fill, h, messageOf } from "../../lib/dom.js";
import { checkRepeat, nameField, newPasswordFields, passwordInput } from "./fields.js";

/**
 * @param {HTMLElement} root
 * @returns {() => void}
 */
export function mount(root) {
  function show() {
    const [, kind, secret] = location.hash.split("/");
    if (kind === "enter" && secret) {
      enter(root, secret);
    } else {
      present(root, kind === "setup" && secret ? setUpForm(secret) : signInForm());
    }
  }

  show();
  addEventListener("hashchange", show); // a link pasted into this tab does not reload it
  return () => removeEventListener("hashchange", show);
}

/**
 * @param {HTMLElement} root
 * @param {...HTMLElement} parts
 */
function present(root, ...parts) {
  const brand = h("p", { class: "brand" }, h("img", { src: "/static/icon.svg", alt: "" }), "Tocsin");
  const warning = "This connection is not encrypted: others on the network can read what you type.";
  fill(root, brand, parts, !isSecureContext && h("p", { class: "notice warn" }, warning));
  root.querySelector("input")?.focus();
}

/** Takes a link's secret out of the address bar and the history. */
function forgetLink() {
  history.replaceState(null, "", "/");
}

/**
 * @param {HTMLElement} root
 * @param {string} secret
 */
async function enter(root, secret) {
  present(root, h("p", { class: "card", role: "status" }, "Signing in…"));
  forgetLink();
  try {
    await post("/api/v1/session/enter", { secret });
    location.reload();
  } catch (error) {
    present(root, h("p", { class: "notice danger", role: "alert" }, messageOf(error)), signInForm());
  }
}

function signInForm() {
  const help = h(
    "small",
    null,
    "No account, or a lost password? Ask an admin. On a new gateway, open the set-up link that ",
    h("code", null, "tocsin run"),
    " printed.",
  );
  const fields = [nameField("username"), field("Password", passwordInput("password", "current-password"))];
  const element = form("Sign in", fields, "Sign in", (values) => post("/api/v1/session", values));
  element.append(help);
  return element;
}

/** @param {string} secret */
function setUpForm(secret) {
  const about = h("p", { class: "muted" }, "Choose the first admin's name and password. This link works once.");
  const fields = [about, nameField("username"), ...newPasswordFields()];
  return form("Set up this gateway", fields, "Create the admin", async (values) => {
    checkRepeat(values);
    await post("/api/v1/session/setup", { secret, name: values.name.trim(), password: values.password });
    forgetLink();
  });
}

/**
 * A form that opens the console once submit succeeds.
 * @param {string} title
 * @param {HTMLElement[]} fields
 * @param {string} confirm
 * @param {(values: Record<string, string>) => Promise<unknown>} submit
 */
function form(title, fields, confirm, submit) {
  const problem = h("p", { class: "notice danger", role: "alert", hidden: true });
  const button = h("button", { type: "submit", class: "primary" }, confirm);
  /** @type {HTMLFormElement} */
  const element = h("form", { class: "card stack", method: "post", onsubmit: send });
  fill(element, h("h1", null, title), fields, problem, button);

  /** @param {SubmitEvent} event */
  async function send(event) {
    event.preventDefault();
    const values = [...new FormData(element)].map(([name, value]) => [name, String(value)]);
    button.disabled = true;
    try {
      await submit(Object.fromEntries(values));
      location.reload();
    } catch (error) {
      problem.textContent = messageOf(error);
      problem.hidden = false;
      button.disabled = false;
    }
  }

  return element;
}
