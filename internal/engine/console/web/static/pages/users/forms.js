// The dialogs of the users page. Each resolves to whether it changed anything.

import { del, post } from "../../lib/api.js";
import { ask, field, h, toast } from "../../lib/dom.js";
import { checkRepeat, nameField, newPasswordFields, passwordInput } from "../signin/fields.js";

/** @typedef {import("../../lib/page.js").Identity} Identity */

const roles = {
  viewer: "Viewer: watches the board, map and log",
  responder: "Responder: answers their own pages",
  dispatcher: "Dispatcher: acts on incidents",
  admin: "Admin: also changes policy and users",
};

const tokenRoles = { ...roles, observer: "Observer: a camera or station that only posts observations" };

function roleField(choices = roles) {
  const options = Object.entries(choices).map(([value, label]) => h("option", { value }, label));
  return field("Role", h("select", { name: "role" }, options));
}

/** @param {Identity} user */
function pathOf(user) {
  return `/api/v1/users/${encodeURIComponent(user.name)}`;
}

export function changeOwnPassword() {
  return ask({
    title: "Change your password",
    body: [
      h("p", null, "Your other devices will be signed out."),
      field("Current password", passwordInput("current", "current-password")),
      newPasswordFields(),
    ].flat(),
    confirm: "Change password",
    async submit(values) {
      checkRepeat(values);
      await post("/api/v1/session/password", { current: values.current, password: values.password });
      toast("Your password is changed.");
    },
  });
}

export function addUser() {
  return ask({
    title: "Add a user",
    body: [nameField("off", "The log shows what they do under this name."), roleField(), ...newPasswordFields()],
    confirm: "Add user",
    async submit(values) {
      checkRepeat(values);
      await post("/api/v1/users", { name: values.name.trim(), role: values.role, password: values.password });
    },
  });
}

/** @param {Identity} user */
export function setPassword(user) {
  return ask({
    title: `Set the password of ${user.name}`,
    body: [h("p", null, "They will be signed out everywhere."), ...newPasswordFields()],
    confirm: "Set password",
    async submit(values) {
      checkRepeat(values);
      await post(`${pathOf(user)}/password`, { password: values.password });
      toast(`${user.name} has a new password.`);
    },
  });
}

/**
 * @param {Identity} user
 * @param {boolean} own
 */
export function removeUser(user, own) {
  const who = own ? "You" : "They";
  return ask({
    title: `Remove ${user.name}?`,
    body: h("p", null, `${who} will be signed out at once, and every token in this name is revoked.`),
    confirm: "Remove user",
    danger: true,
    async submit() {
      await del(pathOf(user));
      if (own) {
        location.reload();
      }
    },
  });
}

export function createToken() {
  return ask({
    title: "Create a token",
    body: [nameField("off", "The one name that its client may use, such as R-01."), roleField(tokenRoles)],
    confirm: "Create token",
    async submit(values) {
      showSecret(await post("/api/v1/tokens", { name: values.name.trim(), role: values.role }));
    },
  });
}

/** @param {Identity & {token: string}} issued */
function showSecret(issued) {
  const secret = h("input", { class: "mono", readonly: true, value: issued.token });
  const done = h("button", { class: "primary" }, "Done");
  const form = h(
    "form",
    { class: "stack", method: "dialog" },
    h("h2", null, `Token for ${issued.name}`),
    field("Token", secret, "Copy it now. It cannot be shown again."),
    h("div", { class: "row end" }, done),
  );
  const dialog = h("dialog", { "aria-label": "New token" }, form);
  dialog.addEventListener("close", () => dialog.remove());
  document.body.append(dialog);
  dialog.showModal();
  secret.select();
}

/** @param {Identity & {id: string}} token */
export function revokeToken(token) {
  return ask({
    title: `Revoke this token of ${token.name}?`,
    body: h("p", null, `Whatever uses token ${token.id} is cut off.`),
    confirm: "Revoke token",
    danger: true,
    submit: () => del(`/api/v1/tokens/${encodeURIComponent(token.id)}`),
  });
}
