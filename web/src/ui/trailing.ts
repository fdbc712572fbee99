import { useEffect, useRef, useState } from "preact/hooks";

const LAG_MS = 120;

/**
 * `value`, a moment after it has changed. What is worked out from a whole record can follow this, so that
 * an entry and its confirmation are painted first.
 */
export function useTrailing<T extends object>(value: T): T {
  const [trailing, setTrailing] = useState(value);
  const latest = useRef(value);
  latest.current = value;
  const isBehind = value !== trailing;
  useEffect(() => {
    if (!isBehind) return undefined;
    const timer = setTimeout(() => setTrailing(latest.current), LAG_MS);
    return () => clearTimeout(timer);
  }, [isBehind, trailing]);
  return trailing;
}
