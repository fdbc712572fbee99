import { type CareRecord, readEvent, sameValue, type StoredEntry } from "../record/index.ts";
import { factNamed } from "../record/vocabulary.ts";
import { millis } from "../time/index.ts";

/** One of the values in a conflict, with everyone who wrote it. */
export interface Side {
  value: unknown;
  entries: [StoredEntry, ...StoredEntry[]];
}

/** The distinct values among some entries of a path, in their order. */
export function sidesOf(versions: readonly StoredEntry[]): Side[] {
  const sides: Side[] = [];
  for (const entry of versions) {
    const side = sides.find(({ value }) => sameValue(value, entry.value));
    if (side) side.entries.push(entry);
    else sides.push({ value: entry.value, entries: [entry] });
  }
  return sides;
}

/** The sides of a path's conflict. After an undone decision each is shown with those who wrote it at first. */
export function sidesAt(record: CareRecord, path: string): Side[] {
  const history = record.history(path);
  const current = history.filter((entry) => record.current(path).some(({ id }) => id === entry.id));
  // An undo writes all sides again at once, which nobody does who means them.
  const isRestored = ({ id, unit, entered, replaces }: StoredEntry) =>
    current.some(
      (other) =>
        other.id !== id &&
        other.unit === unit &&
        other.entered === entered &&
        other.replaces.join() === replaces.join(),
    );
  const firstWith = (entry: StoredEntry) =>
    history.find(({ value }) => sameValue(value, entry.value)) ?? entry;
  const authors = current.map((entry) => (isRestored(entry) ? firstWith(entry) : entry));
  return sidesOf(history.filter((entry) => authors.includes(entry)));
}

/** For a list of entries of different paths, where only the clocks tell. */
export function byWriting(a: StoredEntry, b: StoredEntry): number {
  return (millis(a.entered) || 0) - (millis(b.entered) || 0) || (a.id < b.id ? -1 : 1);
}

/**
 * The values that settle a conflict of free text by keeping every version, or nothing if it is not free text.
 * They depend on the conflict alone, so two crews who both keep both do not get copies.
 */
export function keepingAll(path: string, sides: readonly Side[]): Record<string, unknown> | undefined {
  if (factNamed(path.split("/").at(-1))?.joinable && sides.every(({ value }) => typeof value === "string")) {
    return { [path]: sides.map(({ value }) => value).join("; ") };
  }
  if (!path.startsWith("event/") || sides.some(({ value }) => readEvent(value)?.kind !== "note"))
    return undefined;
  return Object.fromEntries(
    sides.map(({ value, entries }, index) => [index === 0 ? path : `event/${entries[0].id}`, value]),
  );
}
