// Has the service worker keep this page's files, so that it opens out of range.

/** @type {Promise<boolean> | undefined} */
let kept;

/**
 * A browser allows this only on a connection whose certificate it trusts.
 * @returns {Promise<boolean>} whether the page will now reload with no gateway
 */
export function keepForOffline() {
  kept ??= install().catch(() => false); // a Trusted Types policy can be made only once
  return loadedThroughWorker() ? Promise.resolve(true) : kept;
}

function loadedThroughWorker() {
  const [navigation] = /** @type {PerformanceNavigationTiming[]} */ (performance.getEntriesByType("navigation"));
  return navigation?.workerStart > 0;
}

async function install() {
  const workers = navigator.serviceWorker;
  const types = /** @type {any} */ (window).trustedTypes;
  const policy = types?.createPolicy("worker", { createScriptURL: () => "/sw.js" });
  await workers.register(policy?.createScriptURL("") ?? "/sw.js");
  const { active } = await workers.ready;
  const answered = new Promise((resolve) => {
    workers.onmessage = resolve;
  });
  active?.postMessage(["/", ...performance.getEntriesByType("resource").map((entry) => entry.name)]);
  await answered;
  return true;
}
