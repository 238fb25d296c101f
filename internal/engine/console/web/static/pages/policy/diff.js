// Shows how two revisions differ.

import { h } from "../../lib/dom.js";
import { badge, size } from "./parts.js";

/** @typedef {import("./types.js").Difference} Difference */

/** @type {Record<string, string>} */
const classes = { "+": "added", "-": "removed" };

/** @param {Difference[]} files */
export function diffView(files) {
  return files.length === 0 ? [h("p", { class: "muted" }, "Nothing differs.")] : files.map(fileDiff);
}

/** @param {Difference} file */
function fileDiff(file) {
  const sizes = [file.fate !== "added" && size(file.old_bytes), file.fate !== "removed" && size(file.new_bytes)];
  const detail = !file.unified && h("small", null, sizes.filter(Boolean).join(" → "));
  const lines = file.unified?.trimEnd().split("\n").slice(2); // the first two only name the file
  return h(
    "div",
    { class: "diff" },
    h("div", { class: "row" }, h("strong", { class: "mono" }, file.name), badge("info", file.fate), detail),
    lines && h("pre", null, lines.filter((text) => !text.startsWith("\\")).map(line)),
  );
}

/** @param {string} text */
function line(text) {
  const hunk = /^@@ -\S+ \+(\d+)/.exec(text);
  if (hunk) {
    return h("span", { class: "hunk" }, `At line ${Math.max(1, Number(hunk[1]))}`);
  }
  return h("span", { class: classes[text[0]] }, `${text[0] ?? ""} ${text.slice(1)}`);
}
