// The controls for names and passwords.

import { field, h } from "../../lib/dom.js";

const minPassword = 8;

/**
 * @param {"username" | "off"} autocomplete
 * @param {string} [hint]
 */
export function nameField(autocomplete, hint) {
  const props = { name: "name", required: true, maxlength: 64, autocapitalize: "none", spellcheck: "false" };
  return field("Name", h("input", { ...props, autocomplete }), hint);
}

/**
 * @param {string} name
 * @param {"current-password" | "new-password"} autocomplete
 */
export function passwordInput(name, autocomplete) {
  const minlength = autocomplete === "new-password" && minPassword;
  return h("input", { type: "password", name, required: true, autocomplete, minlength });
}

/** A new password, typed twice. See checkRepeat. */
export function newPasswordFields() {
  return [
    field("New password", passwordInput("password", "new-password"), `At least ${minPassword} characters.`),
    field("New password again", passwordInput("repeat", "new-password")),
  ];
}

/** @param {Record<string, string>} values those of newPasswordFields */
export function checkRepeat(values) {
  if (values.password !== values.repeat) {
    throw new Error("The two passwords differ. Type them again.");
  }
}
