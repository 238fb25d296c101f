// A plain textarea with line numbers, and problems marked at their lines. Tab leaves it.

import { fill, h } from "../../lib/dom.js";

/** @typedef {import("./types.js").Problem} Problem */

/** @param {(text: string) => void} edited */
export function createSource(edited) {
  const area = h("textarea", { name: "source", wrap: "off", spellcheck: "false", autocapitalize: "off", autocomplete: "off" });
  const numbers = h("div", { class: "numbers" });
  const marks = h("div", { class: "marks" });
  const element = h("div", { class: "source" }, h("div", { class: "backdrop", "aria-hidden": "true" }, numbers, marks), area);

  function number() {
    numbers.textContent = area.value.split("\n").map((_, i) => i + 1).join("\n");
  }

  function follow() {
    element.style.setProperty("--x", `${-area.scrollLeft}px`);
    element.style.setProperty("--y", `${-area.scrollTop}px`);
  }

  area.addEventListener("scroll", follow);
  area.addEventListener("input", () => {
    number();
    edited(area.value);
  });

  return {
    element,

    /**
     * @param {string} name
     * @param {string} text
     * @param {boolean} readOnly
     */
    open(name, text, readOnly) {
      if (area.ariaLabel !== name) {
        area.scrollTo(0, 0);
      }
      area.ariaLabel = name;
      area.readOnly = readOnly;
      area.value = text;
      number();
    },

    /** @param {Problem[]} problems */
    mark(problems) {
      const lines = area.value.split("\n");
      const onLines = problems.filter((problem) => problem.line && problem.line <= lines.length);
      const firsts = onLines.filter((problem, i) => problem.line !== onLines[i - 1]?.line);
      fill(marks, firsts.map((problem) => markOf(problem, lines)));
    },

    /** @param {number} line from 1 */
    goTo(line) {
      const lines = area.value.split("\n");
      const start = lines.slice(0, line - 1).reduce((length, text) => length + text.length + 1, 0);
      area.setSelectionRange(start, start);
      area.focus();
      area.scrollTop = (line - 1) * parseFloat(getComputedStyle(area).lineHeight) - area.clientHeight / 3;
    },
  };
}

/**
 * @param {Problem} problem
 * @param {string[]} lines
 */
function markOf({ severity, summary, line = 1 }, lines) {
  const sign = severity === "error" ? "✕" : "!";
  const mark = h("div", { class: `mark ${severity}`, "data-line": line }, h("b", null, sign), h("span", null, summary));
  mark.style.setProperty("--line-index", String(line - 1));
  mark.style.setProperty("--length", String(lines[line - 1].length));
  return mark;
}
