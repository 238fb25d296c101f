// One poll of the board, shared by the banner and the page.

import { poll } from "../../lib/api.js";

/**
 * @typedef {object} Board
 * @property {string} time
 * @property {Card[]} incidents
 * @property {number} more
 * @property {number} unaccepted
 * @property {number} open_menus
 * @property {number} queue
 * @property {Card[]} closed
 * @property {Responder[]} responders
 * @property {{name: string, detail: string, since: string}[]} alarms
 * @property {{node: string, name: string, by: string, seconds_left: number}[]} restrictions
 * @property {InboxEntry[]} inbox
 * @property {string[]} kinds
 * @property {string[]} fences
 * @property {import("./peers.js").Peers} peers
 */

/**
 * @typedef {object} Card
 * @property {number} number
 * @property {string} title
 * @property {string} status
 * @property {boolean} mayday
 * @property {boolean} reachable
 * @property {boolean} safe
 * @property {boolean} no_response
 * @property {number} severity
 * @property {string} caller
 * @property {string} caller_name
 * @property {string} words
 * @property {string} opened
 * @property {number} open_seconds
 * @property {Position | null} position
 * @property {string} [near]
 * @property {string} [paged_by]
 * @property {number} [on_air_as]
 * @property {Need[]} needs
 * @property {Page[]} pages
 * @property {Entry[]} history
 * @property {string[]} advice
 * @property {number[]} [linked]
 * @property {import("../../lib/media.js").Media[]} [media]
 * @property {{time: string, by: string, reason?: string}} [closed]
 */

/**
 * @typedef {object} Need
 * @property {string} kind
 * @property {string} name
 * @property {string} [origin]
 * @property {{label: string, file?: string, line?: number}[]} rules
 * @property {boolean} uncertain
 * @property {number} wait_seconds
 * @property {string} [accepted_by]
 */

/**
 * @typedef {object} Responder
 * @property {string} label
 * @property {string} name
 * @property {string[]} roles
 * @property {boolean} on_duty
 * @property {number[]} busy
 * @property {boolean} on_lan
 * @property {number | null} heard_seconds_ago
 */

/** @typedef {{lat: number, lon: number, uncertainty_m: number | null, age_seconds: number | null, source: string}} Position */
/** @typedef {{responder: string, name: string, state: string, progress?: string, failure?: string}} Page */
/** @typedef {{time: string, from: string, responder?: string, topic?: string, text: string}} Entry */
/** @typedef {{kind: string, time: string, from: string, name: string, text: string}} InboxEntry */

/** @type {Set<(board: Board) => void>} */
const watchers = new Set();
/** @type {ReturnType<typeof poll> | undefined} */
let polling;
/** @type {Board | undefined} */
let latest;

/**
 * Calls watcher with each snapshot, until the function that it returns is called.
 * @param {(board: Board) => void} watcher
 */
export function watchBoard(watcher) {
  watchers.add(watcher);
  polling ??= poll("/api/v1/board", 1000, publish);
  if (latest) {
    watcher(latest);
  }
  return () => {
    watchers.delete(watcher);
  };
}

/** Asks for a snapshot at once, as after an action. */
export function refresh() {
  return polling?.now();
}

/** @param {Board} board */
function publish(board) {
  latest = board;
  for (const watcher of watchers) {
    watcher(board);
  }
}
