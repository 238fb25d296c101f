// Lets the responder page reload while the gateway is out of reach. It keeps the
// console's own files and no data, and prefers the gateway's copy of each.

const worker = /** @type {ServiceWorkerGlobalScope} */ (/** @type {unknown} */ (self));
const cacheName = "tocsin";

/** At the edge of Wi-Fi range a request hangs instead of failing. Milliseconds. */
const patience = 2500;

/** @param {string} address */
function isConsoleFile(address) {
  const url = new URL(address, worker.location.origin);
  return url.origin === worker.location.origin && (url.pathname === "/" || url.pathname.startsWith("/static/"));
}

/**
 * Fetches a file and keeps it.
 * @param {string} path with no query, which may hold a token
 */
async function refresh(path) {
  const response = await fetch(path);
  if (response.ok) {
    const copy = response.clone();
    await caches
      .open(cacheName)
      .then((cache) => cache.put(path, copy))
      .catch(() => {}); // a full phone still gets its page
  }
  return response;
}

/** @param {string} path */
async function networkFirst(path) {
  const kept = await caches.match(path);
  if (!kept) {
    return refresh(path);
  }
  const fresh = refresh(path).then(
    (response) => (response.status < 500 ? response : kept),
    () => kept,
  );
  const late = new Promise((resolve) => setTimeout(resolve, patience, kept));
  return Promise.race([fresh, late]);
}

worker.addEventListener("install", () => worker.skipWaiting());
worker.addEventListener("activate", (event) => event.waitUntil(worker.clients.claim()));

worker.addEventListener("fetch", (event) => {
  if (event.request.method === "GET" && isConsoleFile(event.request.url)) {
    event.respondWith(networkFirst(new URL(event.request.url).pathname));
  }
});

// A page lists the files that it loaded before this worker was there to see them.
worker.addEventListener("message", (event) => {
  /** @type {string[]} */
  const addresses = event.data;
  const paths = addresses.filter(isConsoleFile).map((address) => new URL(address, worker.location.origin).pathname);
  const kept = Promise.all(paths.map(refresh));
  event.waitUntil(kept.then(() => event.source?.postMessage("kept")).catch(() => {}));
});
