// Says where the draft stands, and what a change did.

import { get } from "../../lib/api.js";
import { ask, attempt, fill, h } from "../../lib/dom.js";
import { policyPath, textIn } from "./draft.js";
import { badge, count, notice, short } from "./parts.js";

/** @typedef {import("./draft.js").Draft} Draft */

/**
 * The head of the page.
 * @param {Draft} draft
 * @param {() => Promise<void>} reload
 * @param {AbortSignal} signal
 */
export function standing(draft, reload, signal) {
  const badges = h("div", { class: "row" });
  const discard = h("button", { onclick: () => discardDraft(draft, reload) }, "Discard draft");
  const catchUp = h("button", { onclick: () => attempt(() => rebase(draft, reload)) }, "Continue from the live policy");
  const warning = h("span", null, "Another revision has gone live since this draft began, so it cannot be applied as it is.");
  const stale = notice("warn", h("div", { class: "row spread" }, warning, catchUp));

  draft.watch(signal, () => {
    const edited = draft.touched.length;
    fill(
      badges,
      h("span", { class: "muted" }, "Live revision ", h("code", null, short(draft.checked?.live ?? draft.edits.base))),
      edited > 0 ? badge("info", `Draft of ${count(edited, "file")}, not live`) : badge("", "No edits"),
      verdict(draft),
    );
    discard.hidden = edited === 0;
    stale.hidden = !draft.stale;
  });
  return [
    h("div", { class: "row spread headline" }, h("div", { class: "row" }, h("h1", null, "Policy"), badges), discard),
    stale,
    draft.base.folder && notice("", h("strong", null, "On the gateway: "), draft.base.folder),
  ];
}

/** @param {Draft} draft */
function verdict(draft) {
  if (draft.checking || !draft.checked) {
    return badge("", "Checking…");
  }
  const errors = draft.checked.problems.filter((problem) => problem.severity === "error").length;
  const warnings = draft.checked.problems.length - errors;
  if (errors > 0) {
    return badge("danger", count(errors, "error"));
  }
  return warnings > 0 ? badge("warn", count(warnings, "warning")) : badge("ok", "No errors");
}

/**
 * @param {Draft} draft
 * @param {() => Promise<void>} reload
 */
function discardDraft(draft, reload) {
  return ask({
    title: "Discard the draft?",
    body: h("p", null, `Your edits to ${draft.touched.join(", ")} will be lost. The live policy stays as it is.`),
    confirm: "Discard",
    danger: true,
    submit() {
      draft.discard();
      return reload();
    },
  });
}

/**
 * Carries the edits over to the live revision, asking first if they would undo someone's.
 * @param {Draft} draft
 * @param {() => Promise<void>} reload
 */
async function rebase(draft, reload) {
  /** @type {import("./types.js").Revision} */
  const live = await get(`${policyPath}/files`);
  const clashes = draft.touched.filter((name) => textIn(live, name) !== textIn(draft.base, name));
  function submit() {
    draft.rebase(live.revision);
    return reload();
  }
  if (clashes.length === 0) {
    await submit();
    return;
  }
  const words = `The live policy has also changed ${clashes.join(", ")}. Your draft would replace those changes. ` +
    "“Test and apply” will show what it undoes before anything goes live.";
  await ask({ title: "Keep your version?", body: h("p", null, words), confirm: "Keep mine", submit });
}

/** @param {import("./types.js").Changed} changed */
export function changeNotice({ revision, folder }) {
  const { updated, kept, failed } = folder;
  return notice(
    kept || failed ? "warn" : "ok",
    h("p", null, h("strong", null, `Revision ${short(revision)} is live.`)),
    updated && h("p", null, `Updated in the gateway's policy folder: ${updated.join(", ")}.`),
    kept && h("p", null, `Someone has edits on the gateway that were never applied, in ${kept.join(", ")}. They were kept, ` +
      "and the live version is beside each, ending in .console. “tocsin policy apply” will ask them to merge the two."),
    failed && h("p", null, "The gateway's policy folder could not be updated, so “tocsin policy apply” there would undo this change. " +
      `The cause: ${failed.join("; ")}.`),
  );
}
