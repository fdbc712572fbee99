/** What a unit takes along when it leaves a record: what it said itself, and nothing that it made of another's word. */

import { type CareRecord, entryJson, newEntryId, sameValue, type StoredEntry } from "../../record/index.ts";
import type { RawEntry } from "../storage/document-log.ts";

/** The entries that `entry` replaces, directly or not. The search does not go past those that `stopsAt`. */
function ancestorsOf(all: CareRecord, entry: StoredEntry, stopsAt?: (other: StoredEntry) => boolean) {
  const history = all.history(entry.path);
  const found = new Set([entry]);
  for (const next of found) {
    if (next !== entry && stopsAt?.(next)) continue;
    for (const other of history) if (next.replaces.includes(other.id)) found.add(other);
  }
  return [...found].slice(1);
}

/** A decision for the other's value, or for keeping both texts. */
const adopts = ({ value }: StoredEntry, { value: theirs }: StoredEntry) =>
  typeof value === "string" && typeof theirs === "string"
    ? `; ${value}; `.includes(`; ${theirs}; `)
    : sameValue(value, theirs);

/** `all` has every entry of the record, those of departed units too. */
export function isOwnWord(all: CareRecord, entry: StoredEntry): boolean {
  const { path, unit } = entry;
  if (path.startsWith(`unit/${unit}/`)) return true;
  if (path.startsWith("unit/")) return false;
  const isForeign = (other: StoredEntry) => other.unit !== unit;
  const line = [entry, ...ancestorsOf(all, entry)];
  const begunHere = line.some((other) => !isForeign(other) && !ancestorsOf(all, other).some(isForeign));
  if (!begunHere) return false;
  if (!path.startsWith("event/")) return !line.some((other) => isForeign(other) && adopts(entry, other));
  // A version of a note that was kept beside another is an event under its entry's id.
  const version = all.entries.find(({ id }) => path === `event/${id}`);
  return !version || (all.history(version.path)[0]?.unit === unit && !isForeign(version));
}

/**
 * The entries for the unit's new record. One that replaced an entry which stays behind now replaces what that one
 * did, or the unit would be in dispute with itself. It then needs a new id, since an id names one text for ever.
 */
export function entriesToMove(
  all: CareRecord,
  moving: readonly StoredEntry[],
  stored: readonly RawEntry[],
): RawEntry[] {
  const ids = new Set(moving.map(({ id }) => id));
  const moves = ({ id }: StoredEntry) => ids.has(id);
  const rewritten = new Map<string, RawEntry>();
  const idOf = ({ id }: StoredEntry) => rewritten.get(id)?.[0] ?? id;
  const lineage = (entry: StoredEntry) => ancestorsOf(all, entry).length;
  for (const entry of moving.toSorted((a, b) => lineage(a) - lineage(b))) {
    const replaces = ancestorsOf(all, entry, moves).filter(moves).map(idOf);
    if (!replaces.every((id) => entry.replaces.includes(id)))
      rewritten.set(entry.id, [newEntryId(), entryJson({ ...entry, replaces })]);
  }
  return [...new Map(stored)].filter(([id]) => ids.has(id)).map((raw) => rewritten.get(raw[0]) ?? raw);
}
