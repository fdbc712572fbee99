import { useEffect } from "preact/hooks";

/** Reloads again and again, never twice at a time, and at once when the tab or the network comes back. */
export function usePolling(reload: () => Promise<void>, everyMs: number): void {
  useEffect(() => {
    const stop = new AbortController();
    let running = false;
    const poll = () => {
      if (running) return;
      running = true;
      void reload().finally(() => (running = false));
    };
    const timer = setInterval(poll, everyMs);
    addEventListener("online", poll, stop);
    document.addEventListener("visibilitychange", poll, stop);
    return () => {
      clearInterval(timer);
      stop.abort();
    };
  }, [everyMs]);
}
