// The Plugins tab: upload a module, see what it asks for, and grant some of that.

import { post } from "../../lib/api.js";
import { field, h } from "../../lib/dom.js";
import { policyPath } from "./draft.js";
import { card, filePicker, form, notice, outlet, size, sourceLink, upload } from "./parts.js";

/** @typedef {import("./types.js").Desk} Desk */
/** @typedef {{name: string, meaning: string}} Capability */
/** @typedef {{name: string, type: string, required?: boolean, doc?: string}} Setting */
/** @typedef {{name: string, version: string, description?: string, commands?: string[], config?: Setting[]}} Manifest */
/** @typedef {{name: string, sha256: string, bytes: number, manifest: Manifest, sees: Capability[], asks: Capability[]}} Module */

/** @type {Record<string, string>} */
const examples = { number: "12", bool: "true or false", list: '["a", "b"]', object: '{"a": 1}' };

/** @type {import("./types.js").Tab} */
export function pluginTab(desk, signal) {
  const result = outlet(signal);
  const picker = filePicker("plugin", (file) => {
    const waiting = `Reading ${file.name}. On a small gateway this can take a minute…`;
    result.show(waiting, async (reading) => moduleView(desk, await upload("plugin", file, reading), signal));
  });
  const about = "A plugin advises the gateway from a sandbox. It cannot delay a page, or lower, cancel or close an incident, " +
    "and it may do only what you grant.";
  const intro = card("Add or upgrade a plugin", h("p", { class: "muted" }, about), field("Plugin file", picker, "A .wasm file, up to 32 MiB."));
  return h("div", { class: "stack narrow" }, intro, result.element);
}

/**
 * @param {Desk} desk
 * @param {Module} module
 * @param {AbortSignal} signal
 */
function moduleView(desk, module, signal) {
  const { manifest } = module;
  return card(
    `${manifest.name} ${manifest.version}`,
    manifest.description && h("p", null, `Its author says: “${manifest.description}”`),
    h("p", { class: "muted digest" }, `${size(module.bytes)}, SHA-256 `, h("code", null, module.sha256)),
    h("h3", null, "Once it is live, it will see"),
    h("ul", null, module.sees.map((hook) => h("li", null, `${hook.meaning} `, h("code", { class: "muted" }, hook.name)))),
    manifest.commands && h("p", null, `Its commands: ${manifest.commands.map((command) => `!${command}`).join(", ")}`),
    grantForm(desk, module, signal),
  );
}

/**
 * @param {Desk} desk
 * @param {Module} module
 * @param {AbortSignal} signal
 */
function grantForm(desk, module, signal) {
  const settings = module.manifest.config ?? [];
  const result = outlet(signal);
  const origins = h("input", { name: "origins", placeholder: "https://weather.example", autocomplete: "off" });
  const wishes = module.asks.map(({ name, meaning }) => {
    return h("label", { class: "wish" }, h("input", { type: "checkbox", name: "wish", value: name }), h("span", null, `${meaning} `, h("code", { class: "muted" }, name)));
  });

  /** @param {AbortSignal} signal */
  async function add(signal) {
    const grant = grantOf(new FormData(element), settings);
    const { file } = await post(`${policyPath}/draft/add-plugin`, { draft: desk.draft.edits, sha256: module.sha256, grant }, signal);
    desk.draft.attach(module);
    desk.draft.write(file.name, file.text);
    return notice("ok", "The plugin is in the draft, in ", sourceLink(desk, { file: file.name }), ". It runs once you apply the draft.");
  }

  const element = form(
    () => result.show("Adding…", add),
    h("h3", null, wishes.length > 0 ? "It asks for these. Tick what it may do" : "It asks for nothing"),
    wishes,
    module.asks.some((wish) => wish.name === "http") && field("Servers that it may contact", origins, "Separate them with spaces."),
    settings.length > 0 && [h("h3", null, "Its settings"), h("small", null, "For an upgrade, leave them all empty to keep those that it has.")],
    settings.map(settingField),
    h("div", { class: "row" }, h("button", { class: "primary" }, "Add plugin to the draft")),
    result.element,
  );
  return element;
}

/** @param {Setting} setting */
function settingField({ name, type, required, doc }) {
  const input = h("input", { name: `config.${name}`, placeholder: examples[type], autocomplete: "off" });
  return field(required ? `${name} (required)` : name, input, doc);
}

/**
 * @param {FormData} values
 * @param {Setting[]} settings
 */
function grantOf(values, settings) {
  const ticked = values.getAll("wish").map(String);
  const origins = String(values.get("origins") ?? "").split(/[\s,]+/).filter(Boolean);
  if (ticked.includes("http") !== origins.length > 0) {
    throw new Error("To let it contact a server, both tick that and list the server.");
  }
  const filled = settings.filter(({ name }) => values.get(`config.${name}`) !== "");
  const config = filled.map((setting) => [setting.name, valueOf(setting, String(values.get(`config.${setting.name}`)))]);
  return {
    allow: ticked.filter((name) => name !== "http" && name !== "store"),
    allow_http: origins,
    store: ticked.includes("store"),
    config: config.length > 0 ? Object.fromEntries(config) : undefined,
  };
}

/**
 * @param {Setting} setting
 * @param {string} text
 * @returns {unknown}
 */
function valueOf({ name, type }, text) {
  try {
    return type === "string" ? text : JSON.parse(text);
  } catch {
    throw new Error(`Write the setting ${name} like ${examples[type]}.`);
  }
}
