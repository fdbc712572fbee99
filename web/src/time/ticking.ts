import { useEffect, useState } from "preact/hooks";

/** The current time, rendering the component again every `everyMs`. */
export function useNow(everyMs = 15_000): number {
  const [, tick] = useState(0);
  useEffect(() => {
    const timer = setInterval(() => tick((count) => count + 1), everyMs);
    return () => clearInterval(timer);
  }, [everyMs]);
  return Date.now();
}
