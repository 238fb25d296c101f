// What GET /api/v1/mesh gives.

/** @typedef {"good" | "fair" | "poor" | "unknown"} Quality */

/**
 * @typedef {object} MeshNode
 * @property {string} id
 * @property {string} name
 * @property {boolean} [responder]
 * @property {boolean} [unreachable]
 * @property {number | null} heard_seconds_ago
 * @property {{radio: string, hops: number | null, quality: Quality, percent: number} | null} link
 * @property {{relays: string[], expected_transmissions: number} | null} path
 * @property {string[]} [only_through]
 */

/**
 * @typedef {object} Mesh
 * @property {MeshNode[]} nodes
 * @property {number} omitted
 * @property {{a: string, b: string, quality: Quality, percent?: number}[]} links
 * @property {{name: string, detail: string}[]} warnings
 */

/** @typedef {{class: string, priority: string, share: number, queue: number, minutes: number[]}} ClassAirtime */

/**
 * @typedef {object} RadioAirtime
 * @property {string} radio
 * @property {number} budget
 * @property {number} channel_use
 * @property {boolean} congested
 * @property {number} duty_limit
 * @property {number} duty_used
 * @property {ClassAirtime[]} classes
 * @property {{by: string, node: string, priority: string, share: number, seconds_left: number}[]} streams
 * @property {{by: string, class?: string, node?: string, priority: string, seconds_left: number}[]} boosts
 */

/** @typedef {{map: Mesh, airtime: RadioAirtime[]}} Survey */

/** The id that stands for the gateway and all its radios. */
export const gateway = "!00000000";
