import type { Fact } from "../generated/Fact.ts";
import { AGE, DECIMAL, formatNumber, localDate, pastDate, type Spelling } from "../time/index.ts";

/** How a declared fact is typed and shown. Text has no spelling of its own. */
export function spellingOf({ type, possible, unit }: Fact, zone: string): Spelling | undefined {
  if (type === "date") return pastDate(localDate(Date.now(), zone));
  if (type === "age") return AGE;
  if (type !== "number") return undefined;
  const [low, high] = possible ?? [-Infinity, Infinity];
  const range = [low, "bis", high, unit ?? []].flat().map((part) => formatNumber(String(part)));
  return {
    ...DECIMAL,
    read(text) {
      const read = DECIMAL.read(text);
      const isImpossible = "value" in read && (Number(read.value) < low || Number(read.value) > high);
      return isImpossible ? { message: `Möglich sind ${range.join(" ")}.` } : read;
    },
  };
}
