// The board: the console's main page.

import { get } from "../../lib/api.js";
import { fill, h, messageOf } from "../../lib/dom.js";
import { inDemo, mountHandheld } from "../handheld/handheld.js";
import { accept, assign, close, lift, message, restrict } from "./actions.js";
import { alertFence } from "./alert.js";
import { callFor, walkIn } from "./call.js";
import { closeMany } from "./close-many.js";
import { detail } from "./detail.js";
import { refresh, watchBoard } from "./feed.js";
import { closedIncidents, openIncidents } from "./list.js";
import { alarms, inbox, inboxKey, responders, restrictions, summary } from "./panels.js";
import { gateways, peerIncidents, twinNotice } from "./peers.js";
import { patch } from "../../lib/patch.js";

/** @typedef {import("./feed.js").Board} Board */
/** @typedef {import("./feed.js").Card} Card */

/** @type {Record<string, (board: Board, card: Card) => Promise<unknown>>} */
const incidentActions = { accept, assign, message, close, restrict };

/**
 * @param {HTMLElement} root
 * @param {import("../../lib/page.js").Context} context
 */
export function mount(root, { me, rest }) {
  const mayAct = me.role === "dispatcher" || me.role === "admin";
  const page = new BoardPage(root, mayAct, Number.parseInt(rest, 10) || 0);
  const stops = [watchBoard((board) => page.show(board))];
  if (mayAct) {
    inDemo().then((demo) => demo && root.isConnected && stops.push(mountHandheld(page.handheld)));
  }
  return () => stops.forEach((stop) => stop());
}

class BoardPage {
  top = h("div", { class: "stack" }, h("p", { class: "empty" }, "Waiting for the gateway…"));
  left = h("div", { class: "stack board-column" });
  middle = h("div", { class: "stack board-column" });
  right = h("div", { class: "stack board-column" });
  handheld = h("div", { class: "board-handheld" });

  /** @type {Board | undefined} */
  board;
  /**
   * The selected incident when the snapshot lacks it, or why it cannot be shown.
   * @type {Card | string | undefined}
   */
  fetched;

  /**
   * @param {HTMLElement} root
   * @param {boolean} mayAct
   * @param {number} selected 0 for none
   */
  constructor(root, mayAct, selected) {
    this.mayAct = mayAct;
    this.selected = selected;
    const side = h("div", { class: "stack board-column" }, this.handheld, this.right);
    fill(root, this.top, h("div", { class: "board" }, this.left, this.middle, side));
    root.addEventListener("click", (event) => this.onClick(event));
  }

  /** @param {Board} board */
  show(board) {
    this.board = board;
    // A new call never takes the selection: the buttons would change under the pointer.
    this.selected ||= board.incidents[0]?.number ?? 0;
    if (this.selected && !this.listed()) {
      this.fetchSelected();
    }
    this.draw(board);
  }

  /** @param {Board} board */
  draw(board) {
    const card = this.listed() ?? this.fetched;
    const shown = typeof card === "string" ? h("p", { class: "notice warn" }, card) : card && detail(board, card, this.mayAct);
    patch(this.top, summary(board, this.mayAct), alarms(board));
    patch(this.left, openIncidents(board, this.selected), peerIncidents(board.peers), closedIncidents(board));
    patch(this.middle, typeof card === "object" && twinNotice(card), shown, inbox(board, this.mayAct));
    patch(this.right, responders(board), gateways(board.peers), restrictions(board, this.mayAct));
  }

  listed() {
    const cards = this.board ? [...this.board.incidents, ...this.board.closed] : [];
    return cards.find((card) => card.number === this.selected);
  }

  async fetchSelected() {
    const number = this.selected;
    const answer = await get(`/api/v1/incidents/${number}`).catch(messageOf);
    if (number === this.selected && this.board) {
      this.fetched = answer;
      this.draw(this.board);
    }
  }

  /** @param {number} number */
  select(number) {
    this.selected = number;
    this.fetched = undefined;
    history.replaceState(null, "", `#/board/${number}`);
    if (this.board) {
      this.show(this.board);
    }
    this.middle.querySelector("section")?.focus();
  }

  /** @param {MouseEvent} event */
  async onClick(event) {
    const control = event.target instanceof Element && event.target.closest("[data-action]");
    if (control instanceof HTMLElement && this.board && !event.ctrlKey && !event.metaKey) {
      event.preventDefault();
      await this.act(this.board, control.dataset.action ?? "", control.dataset.key ?? "");
      refresh();
    }
  }

  /**
   * @param {Board} board
   * @param {string} action
   * @param {string} key
   */
  act(board, action, key) {
    const select = this.select.bind(this);
    const card = this.listed() ?? this.fetched;
    const entry = board.inbox.find((entry) => inboxKey(entry) === key);
    switch (action) {
      case "select":
        return select(Number(key));
      case "walkIn":
        return walkIn(board, select);
      case "callFor":
        return entry && callFor(board, entry, select);
      case "alert":
        return alertFence(board);
      case "closeMany":
        return closeMany();
      case "lift":
        return lift(key);
      default:
        return typeof card === "object" && incidentActions[action](board, card);
    }
  }
}
