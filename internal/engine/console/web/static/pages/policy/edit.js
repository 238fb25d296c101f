// The Edit tab: the list of files, one of them open, and what is wrong with the draft.

import { post } from "../../lib/api.js";
import { ask, attempt, field, fill, h } from "../../lib/dom.js";
import { policyPath } from "./draft.js";
import { fileList } from "./files.js";
import { problemList } from "./problems.js";
import { createSource } from "./source.js";

/** @type {import("./types.js").Tab} */
export function editTab(desk, signal) {
  const { draft, place } = desk;
  const title = h("h2", { class: "mono" });
  const hint = h("small");
  const source = createSource((text) => draft.write(place.file, text));
  const tidy = h("button", { onclick: () => attempt(format) }, "Tidy layout");
  const undo = h("button", { onclick: () => confirm("Undo your edits to", () => draft.revert(place.file)) }, "Undo edits");
  const remove = h("button", { onclick: () => confirm("Remove", () => draft.remove(place.file)) }, "Remove file");
  const builtIn = () => draft.base.defaults.find((file) => file.name === place.file);
  const fixed = () => Boolean(builtIn()) || draft.fate(place.file) === "removed";

  /** @param {string} name */
  function open(name) {
    place.file = name;
    if (!builtIn() && !draft.names.includes(name)) {
      place.file = draft.names[0];
    }
    title.textContent = place.file;
    source.open(place.file, builtIn()?.text ?? draft.text(place.file), fixed());
    files.draw();
    refresh();
  }

  function refresh() {
    const fate = draft.fate(place.file);
    tidy.hidden = fixed();
    remove.hidden = fixed();
    undo.hidden = fate === "" || fate === "added";
    fill(hint, builtIn() && "Built in. To change a block, copy it into one of your own files.", fate === "removed" && "This draft removes the file.");
    const problems = draft.checking ? [] : (draft.checked?.problems ?? []);
    source.mark(problems.filter((problem) => problem.file === place.file));
  }

  async function format() {
    const before = { name: place.file, text: draft.text(place.file) };
    const after = await post(`${policyPath}/format`, before);
    if (draft.text(before.name) === before.text) {
      draft.write(before.name, after.text);
      open(place.file);
    }
  }

  /**
   * @param {string} verb
   * @param {() => void} act
   */
  function confirm(verb, act) {
    function submit() {
      act();
      open(place.file);
    }
    const body = h("p", null, "What you have typed in this file will be lost. The live policy stays as it is.");
    return ask({ title: `${verb} ${place.file}?`, body, confirm: "Yes", danger: true, submit });
  }

  const files = fileList(desk, open, signal);
  open(place.file);
  draft.watch(signal, refresh);
  const { line } = place;
  place.line = undefined;
  if (line) {
    queueMicrotask(() => source.goTo(line)); // once it is on the page
  }

  const add = h("button", { onclick: () => newFile(draft, open) }, "New file");
  const toolbar = h("div", { class: "row spread toolbar" }, title, hint, h("div", { class: "row" }, tidy, undo, remove));
  return h(
    "div",
    { class: "editing" },
    h("div", { class: "card stack" }, files.element, add),
    h("div", { class: "card stack" }, toolbar, source.element, problemList(desk, signal)),
  );
}

/**
 * @param {import("./draft.js").Draft} draft
 * @param {(name: string) => void} open
 */
function newFile(draft, open) {
  const input = h("input", { name: "name", required: true, maxlength: 76, placeholder: "night.hcl" });
  return ask({
    title: "New policy file",
    body: field("Name", input, "Files are read in name order, and the first route that matches wins."),
    confirm: "Add file",
    async submit(values) {
      const name = `${values.name.trim().replace(/\.hcl$/, "")}.hcl`;
      if (draft.names.includes(name)) {
        throw new Error(`There is a file ${name} already.`);
      }
      await post(`${policyPath}/draft/diff`, { ...draft.edits, files: { ...draft.edits.files, [name]: "" } }); // refuses a bad name
      draft.write(name, "");
      open(name);
    },
  });
}
