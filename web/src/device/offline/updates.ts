import { signal } from "@preact/signals";

const LOOK_EVERY_MS = 3_600_000;
const LOOK_AGAIN_MS = 15_000;
const SWITCH_WITHIN_MS = 3000;

/** A new release is in the cache. It is used from the next start on, or when somebody asks for it. */
export const isUpdateReady = signal(false);
/** Whether the app would start without a network. */
export const isCached = signal(Boolean(navigator.serviceWorker?.controller));

let registration: ServiceWorkerRegistration | undefined;
let nextLook: ReturnType<typeof setTimeout> | undefined;

/** Caches the app, and looks for new releases. Nothing here ever reloads the page by itself. */
export function keepAppCached() {
  if (!("serviceWorker" in navigator) || import.meta.env.DEV) return;
  navigator.serviceWorker.addEventListener("controllerchange", () => {
    // Another tab has switched to a new release.
    if (isCached.value) isUpdateReady.value = true;
    isCached.value = true;
  });
  addEventListener("online", look);
  look();
}

/** A device often says "online" before anything gets through, so a look or a download that fails is soon repeated. */
function look() {
  lookIn(LOOK_EVERY_MS);
  register().catch(() => lookIn(LOOK_AGAIN_MS));
}

function lookIn(delay: number) {
  clearTimeout(nextLook);
  nextLook = setTimeout(look, delay);
}

async function register() {
  const found = await navigator.serviceWorker.register("/sw.js");
  const notice = () => (isUpdateReady.value ||= Boolean(found.waiting) && isCached.peek());
  const watch = () => {
    const worker = found.installing;
    worker?.addEventListener("statechange", () =>
      worker.state === "redundant" ? lookIn(LOOK_AGAIN_MS) : notice(),
    );
    notice();
  };
  if (found !== registration) found.addEventListener("updatefound", watch);
  registration = found;
  watch();
  if (found.active) await found.update();
}

export function applyUpdate() {
  if (!registration?.waiting) return location.reload();
  navigator.serviceWorker.addEventListener("controllerchange", () => location.reload());
  registration.waiting.postMessage("take-over");
  // A browser holds the switch back while the old service worker is busy. A reload ends that.
  setTimeout(() => location.reload(), SWITCH_WITHIN_MS);
}
