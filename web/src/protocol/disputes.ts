import { readEvent, sameValue, type StoredEntry } from "../record/index.ts";
import { millis } from "../time/index.ts";

/** One of the values in a conflict, with everyone who wrote it. */
export interface Side {
  value: unknown;
  entries: [StoredEntry, ...StoredEntry[]];
}

/** The distinct values among a path's current entries, in the same order on every device. */
export function sidesOf(versions: readonly StoredEntry[]): Side[] {
  const sides: Side[] = [];
  for (const entry of versions.toSorted(byWriting)) {
    const side = sides.find(({ value }) => sameValue(value, entry.value));
    if (side) side.entries.push(entry);
    else sides.push({ value: entry.value, entries: [entry] });
  }
  return sides;
}

export function byWriting(a: StoredEntry, b: StoredEntry): number {
  return (millis(a.entered) || 0) - (millis(b.entered) || 0) || (a.id < b.id ? -1 : 1);
}

/** Free text outside the timeline, where two versions can both be true. */
const JOINABLE = /^(patient\/contact|unit\/[^/]+\/(crew-names|handed-to))$/;

/**
 * The values that settle a conflict of free text by keeping every version, or nothing if it is not free text.
 * They depend on the conflict alone, so two crews who both keep both do not get copies.
 */
export function keepingAll(path: string, sides: readonly Side[]): Record<string, unknown> | undefined {
  if (JOINABLE.test(path) && sides.every(({ value }) => typeof value === "string")) {
    return { [path]: sides.map(({ value }) => value).join("; ") };
  }
  if (!path.startsWith("event/") || sides.some(({ value }) => readEvent(value)?.kind !== "note"))
    return undefined;
  return Object.fromEntries(
    sides.map(({ value, entries }, index) => [index === 0 ? path : `event/${entries[0].id}`, value]),
  );
}
