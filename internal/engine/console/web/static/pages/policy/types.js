// The shapes that the editor's routes send. Package editor defines them.

/** @typedef {{name: string, text: string}} TextFile */
/** @typedef {{lat: number, lon: number}} Point */

/**
 * @typedef {object} Revision
 * @property {string} revision
 * @property {TextFile[]} files
 * @property {{name: string, bytes: number}[]} assets
 * @property {TextFile[]} defaults
 * @property {string} [folder]
 */

/**
 * @typedef {object} Edits
 * @property {string} base
 * @property {Record<string, string>} files
 * @property {string[]} removed
 * @property {Record<string, string>} uploads
 */

/** @typedef {{severity: string, summary: string, remedy?: string, file?: string, line?: number, column?: number}} Problem */
/** @typedef {{kind: string, areas: string[], hours: string}} Gap */
/** @typedef {{ok: boolean, live: string, problems: Problem[], kinds: string[], last_resort: Gap[]}} Checked */

/** @typedef {{name: string, fate: string, old_bytes: number, new_bytes: number, unified?: string}} Difference */
/** @typedef {{revision: string, folder: {updated?: string[], kept?: string[], failed?: string[]}}} Changed */

/**
 * What the page gives each of its tabs.
 * @typedef {object} Desk
 * @property {import("./draft.js").Draft} draft
 * @property {{file: string, line?: number}} place where the editor is open
 * @property {(file: string, line?: number) => void} edit
 * @property {(changed: Changed) => Promise<void>} wentLive
 */

/**
 * A tab's content. Its signal is aborted when it is left.
 * @typedef {(desk: Desk, signal: AbortSignal) => HTMLElement} Tab
 */

export {};
