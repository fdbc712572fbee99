import { useEffect, useRef, useState } from "preact/hooks";

const LAG_MS = 120;

/**
 * `value`, a moment after it has changed. What is worked out from a whole record can follow this, so that
 * an entry and its confirmation are painted first.
 */
export function useTrailing<T extends object>(value: T, lags = true): T {
  const [, redraw] = useState(0);
  const [latest, shown] = [useRef(value), useRef(value)];
  latest.current = value;
  if (!lags) shown.current = value;
  const trailing = shown.current;
  const isBehind = value !== trailing;
  useEffect(() => {
    if (!isBehind) return undefined;
    const timer = setTimeout(() => {
      shown.current = latest.current;
      redraw((count) => count + 1);
    }, LAG_MS);
    return () => clearTimeout(timer);
  }, [isBehind, trailing]);
  return trailing;
}
