// Lets the responder page reload while the gateway is out of reach. It keeps the
// console's own files and no data, and prefers the gateway's copy of each.

const cacheName = "tocsin";

/** At the edge of Wi-Fi range a request hangs instead of failing. Milliseconds. */
const patience = 2500;

function isConsoleFile(address) {
  const url = new URL(address, self.location.origin);
  return url.origin === self.location.origin && (url.pathname === "/" || url.pathname.startsWith("/static/"));
}

/** Fetches a file, and keeps it under its path alone, since a query may hold a token. */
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

self.addEventListener("install", () => self.skipWaiting());
self.addEventListener("activate", (event) => event.waitUntil(self.clients.claim()));

self.addEventListener("fetch", (event) => {
  if (event.request.method === "GET" && isConsoleFile(event.request.url)) {
    event.respondWith(networkFirst(new URL(event.request.url).pathname));
  }
});

// A page lists the files that it loaded before this worker was there to see them.
self.addEventListener("message", (event) => {
  const paths = event.data.filter(isConsoleFile).map((address) => new URL(address, self.location.origin).pathname);
  const kept = Promise.all(paths.map(refresh));
  event.waitUntil(kept.then(() => event.source.postMessage("kept")).catch(() => {}));
});
