// The mayday button. Raising and clearing each take two presses, in different places.

import { ask, field, h } from "../../lib/dom.js";

/** @typedef {import("./outbox.js").Message} Message */

/** @param {(message: Message) => void} send */
export function maydayControl(send) {
  const status = h("p", { class: "notice danger", role: "alert", hidden: true });
  const button = h("button", { onclick: () => (raised ? confirmClear() : confirmRaise()) });
  let raised = false;

  function confirmRaise() {
    ask({
      title: "Send a mayday?",
      body: [
        lead("This pages responders by radio, and starts sharing your position."),
        field("What is wrong (optional)", h("input", { name: "note", maxlength: 120, autocomplete: "off" })),
      ],
      confirm: "Send mayday",
      danger: true,
      submit: ({ note }) => send({ type: "SOS_RAISE", note }),
    });
  }

  function confirmClear() {
    ask({
      title: "Clear your mayday?",
      body: lead("Responders will be told that you are safe."),
      confirm: "I am safe",
      submit: () => send({ type: "SOS_CLEAR" }),
    });
  }

  /**
   * @param {boolean} standing whether the gateway was last known to hold a mayday of mine
   * @param {Message | undefined} waiting the last raise or clear in the outbox
   */
  function show(standing, waiting) {
    raised = waiting ? waiting.type === "SOS_RAISE" : standing;
    const text = describe(raised, waiting !== undefined);
    if (status.textContent !== text) {
      status.textContent = text;
    }
    status.hidden = text === "";
    button.textContent = raised ? "Clear my mayday" : "Mayday";
    button.className = raised ? "mayday" : "mayday danger";
  }

  return { element: h("div", { class: "stack" }, status, button), show };
}

/**
 * It takes the focus, so that a phone's keyboard does not cover the buttons.
 * @param {string} text
 */
function lead(text) {
  return h("p", { tabindex: -1, autofocus: true }, text);
}

/**
 * @param {boolean} raised
 * @param {boolean} waiting
 */
function describe(raised, waiting) {
  if (!waiting) {
    return raised ? "The gateway has your mayday." : "";
  }
  return raised
    ? "Your mayday is NOT confirmed yet. This page keeps trying. Use your radio too."
    : "The clearing of your mayday is not confirmed yet. This page keeps trying.";
}
