import { type CareRecord, readEvent, sameValue, type StoredEntry } from "../record/index.ts";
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

/** The sides of a path's conflict. After an undone decision each is shown with those who wrote it at first. */
export function sidesAt(record: CareRecord, path: string): Side[] {
  const history = record.history(path);
  const replacedBy = ({ replaces }: StoredEntry) => history.filter(({ id }) => replaces.includes(id));
  // An undo writes all sides again at once, which nobody does who means them.
  const isRestored = (entry: StoredEntry) =>
    history.some(
      (other) =>
        other !== entry &&
        other.unit === entry.unit &&
        other.entered === entry.entered &&
        sameValue(other.replaces, entry.replaces),
    );
  const authors = new Set(record.current(path));
  const visited = new Set<StoredEntry>();
  for (const entry of authors) {
    visited.add(entry);
    if (!isRestored(entry)) continue;
    const earlier = replacedBy(entry)
      .flatMap(replacedBy)
      .filter((old) => !visited.has(old) && sameValue(old.value, entry.value));
    if (earlier.length > 0) authors.delete(entry);
    for (const old of earlier) authors.add(old);
  }
  return sidesOf([...authors]);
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
