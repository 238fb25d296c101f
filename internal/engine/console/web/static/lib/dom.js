// Builds pages from nodes. A string is always text, never markup.

/** @typedef {Node | string | number | false | null | undefined} Leaf */
/** @typedef {Leaf | Leaf[] | Leaf[][]} Child */

/**
 * Attributes by their HTML names. A function is a listener ("onclick"), true is
 * a bare attribute, and false, null and undefined are left out.
 * @typedef {Record<string, string | number | boolean | null | undefined | ((event: any) => unknown)>} Props
 */

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Props | null} [props]
 * @param {...Child} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function h(tag, props, ...children) {
  return build(document.createElement(tag), props ?? {}, children);
}

/**
 * @template {keyof SVGElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Props | null} [props]
 * @param {...Child} children
 * @returns {SVGElementTagNameMap[Tag]}
 */
export function svg(tag, props, ...children) {
  return build(document.createElementNS("http://www.w3.org/2000/svg", tag), props ?? {}, children);
}

/**
 * @template {Element} E
 * @param {E} element
 * @param {Props} props
 * @param {Child[]} children
 */
function build(element, props, children) {
  for (const [name, value] of Object.entries(props)) {
    if (typeof value === "function") {
      element.addEventListener(name.slice("on".length), value);
    } else if (present(value)) {
      element.setAttribute(name, value === true ? "" : String(value));
    }
  }
  fill(element, ...children);
  return element;
}

/** @param {unknown} value */
function present(value) {
  return value !== false && value !== null && value !== undefined;
}

/**
 * Replaces an element's children, leaving out false, null and undefined.
 * @param {Element} element
 * @param {...Child} children
 */
export function fill(element, ...children) {
  const leaves = children.flat(2).filter(present);
  element.replaceChildren(...leaves.map((leaf) => (leaf instanceof Node ? leaf : String(leaf))));
}

/**
 * A control under its label.
 * @param {string} label
 * @param {HTMLElement} control
 * @param {string} [hint]
 */
export function field(label, control, hint) {
  return h("label", { class: "field" }, h("span", null, label), control, hint && h("small", null, hint));
}

/**
 * On a phone, each row of a table of over two columns is drawn as a block.
 * @param {string[]} headings
 * @param {Child[][]} rows
 */
export function table(headings, rows) {
  const head = h("tr", null, headings.map((heading) => h("th", { scope: "col" }, heading)));
  const body = rows.map((cells) => h("tr", null, cells.map((cell, i) => h("td", { "data-heading": headings[i] }, cell))));
  const style = headings.length > 2 ? "scroll wide-table" : "scroll";
  return h("div", { class: style }, h("table", null, h("thead", null, head), h("tbody", null, body)));
}

/**
 * Shows a modal form. It stays open, with what was typed, while submit throws.
 * @param {object} form
 * @param {string} form.title
 * @param {Child} form.body controls, each with a name
 * @param {string} form.confirm the label of the button that submits
 * @param {boolean} [form.danger]
 * @param {(values: Record<string, string>) => unknown} form.submit
 * @returns {Promise<boolean>} false if it was cancelled
 */
export function ask({ title, body, confirm, danger, submit }) {
  const problem = h("p", { class: "notice danger", role: "alert", hidden: true });
  const button = h("button", { type: "submit", class: danger ? "danger" : "primary" }, confirm);
  const cancel = h("button", { type: "button", onclick: () => dialog.close() }, "Cancel");
  const buttons = h("div", { class: "row end" }, cancel, button);
  const form = h("form", { class: "stack", onsubmit: send }, h("h2", null, title), body, problem, buttons);
  /** @type {HTMLDialogElement} */
  const dialog = h("dialog", { "aria-label": title }, form);

  /** @param {SubmitEvent} event */
  async function send(event) {
    event.preventDefault();
    const values = [...new FormData(form)].map(([name, value]) => [name, String(value)]);
    button.disabled = true;
    try {
      await submit(Object.fromEntries(values));
      dialog.close("done");
    } catch (error) {
      problem.textContent = messageOf(error);
      problem.hidden = false;
    }
    button.disabled = false;
  }

  document.body.append(dialog);
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.addEventListener("close", () => {
      dialog.remove();
      resolve(dialog.returnValue === "done");
    });
  });
}

/**
 * Shows a short message. A failure stays until it is dismissed.
 * @param {string} text
 * @param {boolean} [failed]
 */
export function toast(text, failed) {
  const note = h("div", { class: failed ? "toast danger" : "toast" }, h("span", null, text));
  if (failed) {
    note.append(h("button", { onclick: () => note.remove() }, "Dismiss"));
  } else {
    setTimeout(() => note.remove(), 5000);
  }
  document.getElementById("toasts")?.append(note);
}

/**
 * Runs an action, and tells the user if it fails.
 * @template T
 * @param {() => Promise<T>} action
 * @returns {Promise<T | undefined>}
 */
export async function attempt(action) {
  try {
    return await action();
  } catch (error) {
    toast(messageOf(error), true);
    return undefined;
  }
}

/** @param {unknown} error */
export function messageOf(error) {
  const message = error instanceof Error ? error.message : String(error);
  return message.charAt(0).toUpperCase() + message.slice(1);
}
