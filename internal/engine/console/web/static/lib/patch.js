// Redraws in place, so that a refresh leaves focus, selection and scrolling alone.

import { h } from "./dom.js";

/**
 * Makes an element's children like the given ones, keeping the nodes that it can.
 * A node stands in only for one with the same data-key, so a button under the
 * pointer never turns into another. Listeners are not copied: put them on element.
 * @param {Element} element
 * @param {...import("./dom.js").Child} children
 */
export function patch(element, ...children) {
  const focused = document.activeElement;
  patchChildren(element, h("div", null, ...children));
  if (focused instanceof HTMLElement && focused !== document.activeElement && element.contains(focused)) {
    focused.focus({ preventScroll: true }); // it was moved
  }
}

/**
 * @param {Element} element
 * @param {Element} model
 */
function patchChildren(element, model) {
  const spare = [...element.childNodes];
  const wanted = [...model.childNodes].map((fresh) => {
    const at = spare.findIndex((old) => identity(old) === identity(fresh));
    return at < 0 ? fresh : patchNode(spare.splice(at, 1)[0], fresh);
  });
  for (const old of spare) {
    old.remove();
  }
  wanted.forEach((node, at) => {
    if (element.childNodes[at] !== node) {
      element.insertBefore(node, element.childNodes[at] ?? null);
    }
  });
}

/** @param {Node} node */
function identity(node) {
  return node instanceof HTMLElement ? `${node.nodeName} ${node.dataset.key} ${node.dataset.action}` : node.nodeName;
}

/**
 * @param {ChildNode} old
 * @param {ChildNode} fresh
 */
function patchNode(old, fresh) {
  if (old.isEqualNode(fresh)) {
    return old;
  }
  if (old instanceof Element && fresh instanceof Element) {
    patchAttributes(old, fresh);
    patchChildren(old, fresh);
  } else {
    old.nodeValue = fresh.nodeValue;
  }
  return old;
}

/**
 * @param {Element} old
 * @param {Element} fresh
 */
function patchAttributes(old, fresh) {
  for (const name of old.getAttributeNames()) {
    if (!fresh.hasAttribute(name)) {
      old.removeAttribute(name);
    }
  }
  for (const { name, value } of fresh.attributes) {
    if (old.getAttribute(name) !== value) {
      old.setAttribute(name, value);
    }
  }
}
