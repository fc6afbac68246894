// Keeps one whole release on the device. The build puts RELEASE ({id, files: {path: integrity}}) above this line.

// Several copies of the app can share an origin, each in its own folder.
const PREFIX = `gamelan-workbench ${registration.scope} `;
const CACHE = PREFIX + RELEASE.id;
const isHashed = (path) => path.includes("/");

async function obtain(path, integrity) {
  const kept = isHashed(path) && (await caches.match(path));
  if (kept) return kept;
  // The page is not checked, because some hosts add to HTML; it only has to name this release's files.
  const options = path === "index.html" ? {} : { integrity };
  const get = (cache) => fetch(path, { ...options, cache }).then((reply) => (reply.ok ? reply : Promise.reject(reply)));
  const reply = await (isHashed(path) ? get("force-cache").catch(() => get("reload")) : get("reload"));
  if (path !== "index.html") return reply;
  const page = await reply.text();
  const script = Object.keys(RELEASE.files).find((name) => name.endsWith("/page.js"));
  if (!page.includes(script)) throw new Error("The host is between two releases.");
  return new Response(page, { headers: { "Content-Type": "text/html; charset=utf-8" } });
}

async function install() {
  const cache = await caches.open(CACHE);
  // What an interrupted attempt stored is used again; nothing of it is served until all is here.
  for (const [path, integrity] of Object.entries(RELEASE.files)) await cache.put(path, await obtain(path, integrity));
  await cache.put("complete", new Response());
  await skipWaiting();
}

async function activate() {
  const others = (await caches.keys()).filter((name) => name.startsWith(PREFIX) && name !== CACHE);
  const complete = [];
  for (const name of others) if (await caches.match("complete", { cacheName: name })) complete.push(name);
  // A tab that is still open goes on with the release before this one.
  await Promise.all(others.filter((name) => name !== complete.at(-1)).map((name) => caches.delete(name)));
  await clients.claim();
}

async function answer(request) {
  const path = new URL(request.url).pathname.slice(new URL(registration.scope).pathname.length) || "index.html";
  return (await caches.match(path, isHashed(path) ? {} : { cacheName: CACHE })) ?? fetch(request);
}

addEventListener("install", (event) => event.waitUntil(install()));
addEventListener("activate", (event) => event.waitUntil(activate()));
addEventListener("fetch", (event) => {
  const { request } = event;
  if (request.method === "GET" && request.url.startsWith(registration.scope)) event.respondWith(answer(request));
});
