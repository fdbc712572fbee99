import { useEffect, useState } from "preact/hooks";

/** Keeps the screen on while the component is shown. Gives `false` if the browser will not. */
export function useWakeLock(): boolean {
  const [granted, setGranted] = useState(true);
  useEffect(() => {
    let shown = true;
    let lock: WakeLockSentinel | undefined;
    // The browser drops the lock whenever the page is hidden.
    const request = async () => {
      if (document.visibilityState !== "visible" || lock?.released === false) return;
      try {
        lock = await navigator.wakeLock.request("screen");
        if (shown) setGranted(true);
        else await lock.release();
      } catch {
        setGranted(false);
      }
    };
    void request();
    document.addEventListener("visibilitychange", request);
    return () => {
      shown = false;
      document.removeEventListener("visibilitychange", request);
      void lock?.release();
    };
  }, []);
  return granted;
}
