// The crew app always starts from this cache. The network is never asked first, because a server that
// hangs or answers 502 is worse than none. The build puts RELEASE in front of this file, which therefore
// cannot import anything.

export {};

declare const RELEASE: { version: string; files: string[] };

interface Extendable extends Event {
  waitUntil(work: Promise<unknown>): void;
}
interface Intercepted extends Event {
  request: Request;
  respondWith(response: Promise<Response>): void;
}
declare const self: {
  location: Location;
  clients: { claim(): Promise<void> };
  skipWaiting(): Promise<void>;
  addEventListener(type: "install" | "activate", listener: (event: Extendable) => void): void;
  addEventListener(type: "fetch", listener: (event: Intercepted) => void): void;
  addEventListener(type: "message", listener: (event: MessageEvent<unknown>) => void): void;
};

const PREFIX = "rendezvous-app-";
const CACHE = PREFIX + RELEASE.version;

/** A tab that is in the middle of a mission goes on with its own release, and may still load parts of it. */
const EARLIER_RELEASES_KEPT = 2;

/** Files in /assets/ carry their hash in the name, so a copy from any release is the right one. */
const isHashed = (path: string) => path.startsWith("/assets/");

async function download(path: string): Promise<Response> {
  const known = isHashed(path) ? await caches.match(path, { ignoreVary: true }) : undefined;
  const response = known ?? (await fetch(path, { cache: isHashed(path) ? "default" : "no-cache" }));
  // A hotspot's login page answers 200 to everything.
  const isStrayPage = path !== "/" && response.headers.get("Content-Type")?.startsWith("text/html");
  if (!response.ok || response.redirected || isStrayPage) throw new Error(`Could not download ${path}`);
  return response;
}

async function install() {
  const cache = await caches.open(CACHE);
  try {
    await Promise.all(RELEASE.files.map(async (path) => cache.put(path, await download(path))));
  } catch (error) {
    // Half a release must not push a whole one out of the kept ones.
    if ((await cache.keys()).length < RELEASE.files.length) await caches.delete(CACHE);
    throw error;
  }
}

async function activate() {
  const earlier = (await caches.keys()).filter((name) => name.startsWith(PREFIX) && name !== CACHE);
  await Promise.all(earlier.slice(0, -EARLIER_RELEASES_KEPT).map((name) => caches.delete(name)));
  await self.clients.claim();
}

async function answer(path: string, request: Request): Promise<Response> {
  const options = isHashed(path) ? { ignoreVary: true } : { ignoreVary: true, cacheName: CACHE };
  return (await caches.match(path, options)) ?? fetch(request);
}

self.addEventListener("install", (event) => event.waitUntil(install()));
self.addEventListener("activate", (event) => event.waitUntil(activate()));
self.addEventListener("message", (event) => {
  if (event.data === "take-over") void self.skipWaiting();
});
self.addEventListener("fetch", (event) => {
  const url = new URL(event.request.url);
  if (event.request.method !== "GET" || url.origin !== self.location.origin) return;
  const path = url.pathname === "/index.html" ? "/" : url.pathname;
  if (isHashed(path) || RELEASE.files.includes(path)) event.respondWith(answer(path, event.request));
});
