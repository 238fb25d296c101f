// The "Test and apply" tab: the steps of `tocsin policy apply`, one under another.

import { post } from "../../lib/api.js";
import { ask, field, h } from "../../lib/dom.js";
import { diffView } from "./diff.js";
import { policyPath } from "./draft.js";
import { card, count, notice, outlet } from "./parts.js";
import { problemList } from "./problems.js";
import { testsView } from "./tests.js";

/** @typedef {import("./types.js").Desk} Desk */
/** @typedef {{incidents: number, changed: number, flagged: number, report: string}} Tried */

const spans = [
  { days: 7, title: "The last week" },
  { days: 30, title: "The last 30 days" },
  { days: 365, title: "The last year" },
  { days: 0, title: "None: skip the dry-run" },
];

/** @type {import("./types.js").Tab} */
export function reviewTab(desk, signal) {
  const { draft } = desk;
  const [changes, tests, trial] = [outlet(signal), outlet(signal), outlet(signal)];
  const options = spans.map(({ days, title }) => h("option", { value: days, selected: days === 30 }, title));
  const span = h("select", { name: "days", onchange: forgetTrial }, options);
  const dryRun = h("button", { onclick: runTrial }, "Run the dry-run");
  const apply = h("button", { class: "primary", onclick: () => askToApply(desk, Number(span.value), tried) }, "Apply…");
  const obstacle = h("span", { class: "muted" });
  let passed = false;
  /** @type {Tried | null} */
  let tried = null;

  function runTests() {
    tests.show("Running the tests…", async (signal) => {
      const report = await post(`${policyPath}/draft/test`, draft.edits, signal);
      passed = report.ok;
      refresh();
      return testsView(desk, report);
    });
  }

  function runTrial() {
    const cancel = h("button", { onclick: forgetTrial }, "Cancel");
    trial.show(["Replaying the log…", cancel], async (signal) => {
      /** @type {Tried} */
      const found = await post(`${policyPath}/draft/dry-run`, { draft: draft.edits, days: Number(span.value) }, signal);
      tried = found;
      refresh();
      return [findings(found), h("pre", { class: "report" }, found.report)];
    });
  }

  function forgetTrial() {
    tried = null;
    trial.clear();
    refresh();
  }

  function whyNot() {
    const obstacles = [
      draft.checking && "The draft is being checked.",
      !draft.checked?.ok && "Mend the errors first.",
      draft.stale && "Another revision has gone live: see the top of the page.",
      !passed && "Run the tests first. All must pass.",
      !tried && span.value !== "0" && "Run the dry-run first, and read it.",
    ];
    return obstacles.find(Boolean) || "";
  }

  function refresh() {
    dryRun.disabled = span.value === "0";
    obstacle.textContent = whyNot();
    apply.disabled = whyNot() !== "";
  }

  changes.show("Comparing…", async (signal) => diffView((await post(`${policyPath}/draft/diff`, draft.edits, signal)).files));
  draft.watch(signal, refresh);
  return h(
    "div",
    { class: "stack narrow" },
    card("1. Review the changes", changes.element, problemList(desk, signal)),
    card("2. Test", h("div", { class: "row" }, h("button", { onclick: runTests }, "Run the tests")), tests.element),
    card(
      "3. Dry-run",
      h("p", { class: "muted" }, "Replays this gateway's past calls under the live policy and the draft. Nothing is sent."),
      h("div", { class: "row bottom" }, field("History", span), dryRun),
      trial.element,
    ),
    card("4. Make it live", h("div", { class: "row" }, apply, obstacle)),
  );
}

/** @param {Tried} tried */
function findings({ incidents, changed, flagged }) {
  const summary = `${changed} of ${count(incidents, "incident")} would change.`;
  if (flagged > 0) {
    return notice("warn", h("strong", null, `${summary} In ${flagged}, someone is reached later or not at all.`));
  }
  return notice("info", summary);
}

/**
 * @param {Desk} desk
 * @param {number} days
 * @param {Tried | null} tried
 */
function askToApply(desk, days, tried) {
  const reason = h("input", { name: "reason", required: true, maxlength: 1000, autocomplete: "off" });
  return ask({
    title: "Make the draft live?",
    body: [
      h("p", null, "The gateway switches between two messages, and open incidents carry on. You can roll back afterwards."),
      tried && findings(tried),
      field("Reason", reason, "It goes into the audit log with your name."),
    ],
    confirm: "Make it live",
    async submit(values) {
      const changed = await post(`${policyPath}/draft/apply`, { draft: desk.draft.edits, reason: values.reason, days });
      desk.draft.discard();
      await desk.wentLive(changed);
    },
  });
}
