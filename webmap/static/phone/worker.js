// Opens the phone's page without a signal. It asks the server first, and keeps the last good copy of the page and its files.
const CACHE = "guji";
const PATIENCE_MS = 5000;
const PAGE = new URL(registration.scope).pathname;
/** Whether the page came from the cache. Its files then do too, at once, and are of the same release. */
let offline = false;

async function fetched(event, key) {
  const answer = await fetch(event.request);
  if (answer.status >= 500) throw new Error("The server is away.");
  if (answer.status === 200 && !answer.redirected) {
    const copy = answer.clone();
    event.waitUntil(caches.open(CACHE).then((cache) => cache.put(key, copy)));
  }
  return answer;
}

async function respond(event, key) {
  const opening = event.request.mode === "navigate";
  if (key === PAGE && !opening) return fetched(event, key);
  const kept = await caches.match(key, { cacheName: CACHE, ignoreVary: true });
  if (opening) offline = false;
  if (!kept) return fetched(event, key).catch(() => fetch(event.request));
  if (offline) return kept;
  const late = new Promise((resolve) => setTimeout(resolve, PATIENCE_MS));
  const answer = await Promise.race([fetched(event, key).catch(() => null), late]);
  offline ||= !answer;
  return answer ?? kept;
}

addEventListener("install", () => skipWaiting());
addEventListener("activate", (event) => event.waitUntil(clients.claim()));
addEventListener("fetch", (event) => {
  const { pathname } = new URL(event.request.url);
  if (event.request.method === "GET" && (pathname === PAGE || pathname.includes("/static/"))) event.respondWith(respond(event, pathname));
});
