// Keeps one whole version of the site for offline use, and serves it with the headers that isolate
// a page for threads. A new version waits until no running page needs the old one's files.
importScripts("site.js");

const worker = /** @type {ServiceWorkerGlobalScope} */ (/** @type {unknown} */ (self));
const { scope } = worker.registration;
const PREFIX = `vatplan ${scope} `;
const CACHE = PREFIX + VATPLAN_SITE.version;

async function pages() {
  const all = await worker.clients.matchAll({ type: "window", includeUncontrolled: true });
  return all.filter(({ url }) => nameOf(url) === "index.html");
}

/**
 * @param {string} address
 * @returns {string} The file's name within the site.
 */
function nameOf(address) {
  const path = address.split(/[?#]/)[0];
  return path.startsWith(scope) ? path.slice(scope.length) || "index.html" : "";
}

/** @param {ArrayBuffer} bytes */
async function sha256(bytes) {
  const digest = new Uint8Array(await crypto.subtle.digest("SHA-256", bytes));
  return [...digest].map((byte) => byte.toString(16).padStart(2, "0")).join("");
}

/**
 * @param {Cache} cache
 * @param {string} name
 */
async function keep(cache, name) {
  const { bytes: size, sha256: wanted } = VATPLAN_SITE.files[name] ?? {};
  const response = await fetch(name, { cache: "no-cache" });
  if (!response.ok || !response.body) throw new Error(`${name}: status ${response.status}`);
  const watchers = name === "planner.wasm" ? await pages() : [];
  const parts = [];
  let received = 0;
  for (const reader = response.body.getReader(); ;) {
    const { done, value } = await reader.read();
    if (done) break;
    parts.push(value);
    received += value.length;
    for (const page of watchers) page.postMessage(received / size);
  }
  const bytes = await new Blob(parts).arrayBuffer();
  // A host that is halfway through an upload mixes two versions. Some hosts add to pages.
  if (name.startsWith("planner") && (await sha256(bytes)) !== wanted) {
    throw new Error(`${name} is of another version`);
  }
  const headers = {
    "Content-Type": response.headers.get("Content-Type") ?? "",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Embedder-Policy": "require-corp",
    "Cross-Origin-Resource-Policy": "cross-origin",
  };
  await cache.put(name, new Response(bytes, { headers }));
}

async function install() {
  const cache = await caches.open(CACHE);
  await Promise.all(
    [...Object.keys(VATPLAN_SITE.files), "site.js"].map((name) => keep(cache, name)),
  );
}

async function dropOldVersions() {
  const old = (await caches.keys()).filter((name) => name.startsWith(PREFIX) && name !== CACHE);
  await Promise.all(old.map((name) => caches.delete(name)));
}

worker.addEventListener("install", (event) => event.waitUntil(install()));
worker.addEventListener("activate", (event) => event.waitUntil(dropOldVersions()));
worker.addEventListener("message", (event) =>
  event.waitUntil(
    pages().then((open) =>
      open.length <= 1 ? worker.skipWaiting() : event.source?.postMessage("in use"),
    ),
  ),
);
worker.addEventListener("fetch", (event) => {
  const name = nameOf(event.request.url);
  if (!Object.hasOwn(VATPLAN_SITE.files, name) && name !== "site.js") return;
  event.respondWith(
    caches.match(name, { cacheName: CACHE }).then((kept) => kept ?? fetch(event.request)),
  );
});
