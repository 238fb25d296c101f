// Sends an alert to a fence, once the dispatcher has seen what it comes to.

import { post } from "../../lib/api.js";
import { ask, field, fill, h, messageOf, toast } from "../../lib/dom.js";
import { maxWords } from "./actions.js";
import { counted } from "./parts.js";

/** @typedef {{text: string, recipients: number, packets: number, dropped: number, unlocated: number}} Reach */

const typingPause = 250; // milliseconds

/** @param {import("./feed.js").Board} board */
export async function alertFence(board) {
  if (board.fences.length === 0) {
    toast("The policy has no fence to alert. An admin can draw one on the Policy page.", true);
    return;
  }
  const fence = h("select", { name: "fence", oninput: changed }, board.fences.map((label) => h("option", { value: label }, label)));
  const words = h("textarea", { name: "words", rows: 3, maxlength: maxWords, required: true, oninput: changed });
  const preview = h("div", { class: "notice info", role: "status" }, "Type the text to see whom it would reach.");
  let previewed = "";
  let timer = 0;

  function draft() {
    return { fence: fence.value, words: words.value };
  }

  function changed() {
    clearTimeout(timer);
    timer = setTimeout(showReach, typingPause);
  }

  async function showReach() {
    const asked = JSON.stringify(draft());
    const answer = await post("/api/v1/alerts/preview", draft()).then(describe, messageOf);
    if (asked === JSON.stringify(draft())) {
      previewed = asked;
      fill(preview, answer);
    }
  }

  async function send() {
    if (previewed !== JSON.stringify(draft())) {
      await showReach();
      throw new Error("Check whom it would reach, then send it.");
    }
    const done = await post("/api/v1/alerts", draft());
    toast(`The alert is queued for ${counted(done.recipients ?? 0, "recipient")}.`);
  }

  await ask({ title: "Alert a fence", body: [field("Fence", fence), field("Text", words), preview], confirm: "Send alert", submit: send });
  clearTimeout(timer);
}

/** @param {Reach} reach */
function describe({ text, recipients, packets, dropped, unlocated }) {
  return [
    h("strong", null, `${counted(recipients, "recipient")}, ${counted(packets, "radio packet")}`),
    h("p", { class: "mono" }, text),
    unlocated > 0 && h("p", null, `Left out for want of a position: ${counted(unlocated, "node")}.`),
    dropped > 0 && h("p", null, `Left out because the queue is full: ${counted(dropped, "node")}.`),
  ];
}
