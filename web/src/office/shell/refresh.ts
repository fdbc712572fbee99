import { useEffect } from "preact/hooks";

/** Reloads at an interval while the tab is in view, and when it comes back into view. */
export function useRefresh(reload: () => unknown, everyMs: number): void {
  useEffect(() => {
    const refresh = () => document.hidden || reload();
    const timer = setInterval(refresh, everyMs);
    document.addEventListener("visibilitychange", refresh);
    return () => {
      clearInterval(timer);
      document.removeEventListener("visibilitychange", refresh);
    };
  }, [everyMs]);
}
