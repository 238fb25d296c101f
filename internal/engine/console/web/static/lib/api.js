// Talks to the gateway's JSON API.

/** A poll that has had no answer for this long has lost the gateway. */
const pollTimeout = 6000;

/** A request that was refused, or with status 0, one that got no answer. */
export class ApiError extends Error {
  /**
   * @param {string} message
   * @param {number} status
   */
  constructor(message, status) {
    super(message);
    this.status = status;
  }
}

/**
 * @param {string} method
 * @param {string} path
 * @param {unknown} [body] sent as it is if a Blob, and otherwise as JSON
 * @param {AbortSignal} [signal]
 * @returns {Promise<any>}
 */
export async function request(method, path, body, signal) {
  const raw = body instanceof Blob;
  const headers = {
    "X-Requested-With": "tocsin",
    "Content-Type": raw ? "application/octet-stream" : "application/json",
  };
  let response;
  try {
    response = await fetch(path, { method, headers, signal, body: raw ? body : JSON.stringify(body) });
  } catch {
    const doubt = method === "GET" ? "" : " Check whether this was done before you try again.";
    throw new ApiError(`The gateway did not answer.${doubt}`, 0);
  }
  const answer = await response.json().catch(() => undefined);
  if (!response.ok) {
    throw new ApiError(answer?.error ?? `The gateway answered ${response.status}.`, response.status);
  }
  if (answer === undefined && response.status !== 204) {
    throw new ApiError("The gateway's answer was cut short.", 0);
  }
  return answer;
}

/**
 * @param {string} path
 * @param {AbortSignal} [signal]
 */
export function get(path, signal) {
  return request("GET", path, undefined, signal);
}

/**
 * @param {string} path
 * @param {unknown} [body]
 * @param {AbortSignal} [signal]
 */
export function post(path, body = {}, signal = undefined) {
  return request("POST", path, body, signal);
}

/** @param {string} path */
export function del(path) {
  return request("DELETE", path);
}

/**
 * Gets a path again and again, through any failure, until it is stopped.
 * @param {string} path
 * @param {number} interval milliseconds from each answer to the next request
 * @param {(data: any) => void} onData
 * @param {(error: ApiError) => void} [onError]
 * @returns {(() => void) & {now: () => Promise<void>}} stops it; its now() asks at once
 */
export function poll(path, interval, onData, onError) {
  let timer = 0;
  let latest = 0; // an answer to any earlier request is out of date
  let stopped = false;

  async function now() {
    clearTimeout(timer);
    const turn = ++latest;
    const outcome = await get(path, AbortSignal.timeout(pollTimeout)).then(
      (data) => () => onData(data),
      (error) => () => onError?.(error),
    );
    if (!stopped && turn === latest) {
      timer = setTimeout(now, interval);
      outcome();
    }
  }

  function stop() {
    stopped = true;
    clearTimeout(timer);
  }

  now();
  return Object.assign(stop, { now });
}
