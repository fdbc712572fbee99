/** The one order of a record. It comes from what the writers had seen, and from their clocks only where nothing else tells. */

import { isObject, type StoredEntry } from "./entry.ts";
import { endsArrest, type TimelineEvent } from "./events.ts";
import { readInstant } from "./instant.ts";

/** Compares entries by their time of writing, but never puts one before an entry which it follows. */
function writingOrder(entries: readonly StoredEntry[], follows: readonly (readonly number[])[]) {
  const keys = entries.map(({ entered }) => ({ time: readInstant(entered) ?? 0, depth: 0, reached: false }));
  for (const root of keys.keys()) {
    const pending: [item: number, isDue: boolean][] = [[root, false]];
    for (let next = pending.pop(); next; next = pending.pop()) {
      const [item, isDue] = next;
      const [key, earlier = []] = [keys[item], follows[item]];
      if (key && isDue) {
        for (const other of earlier.flatMap((place) => keys[place] ?? [])) {
          key.depth = Math.max(key.depth, other.depth + 1);
          key.time = Math.max(key.time, other.time);
        }
      } else if (key && !key.reached) {
        // A cycle is cut where it is found.
        key.reached = true;
        pending.push([item, true]);
        for (const place of earlier) pending.push([place, false]);
      }
    }
  }
  return (a: number, b: number) =>
    (keys[a]?.time ?? 0) - (keys[b]?.time ?? 0) || (keys[a]?.depth ?? 0) - (keys[b]?.depth ?? 0);
}

/** One path's entries, each after those that it replaces. `history` comes ordered by id. */
export function inWritingOrder(history: StoredEntry[]): StoredEntry[] {
  if (history.length === 1) return history;
  const places = new Map(history.map(({ id }, place) => [id, place]));
  const follows = history.map(({ replaces }) => replaces.flatMap((id) => places.get(id) ?? []));
  return [...history.keys()].sort(writingOrder(history, follows)).flatMap((place) => history[place] ?? []);
}

/**
 * Events of one instant, which come ordered by id, with the entries that first recorded them.
 *
 * A ROSC or the stop comes last, but for what is known to have been written after it: by its own unit, or having seen it.
 */
export function breakTie(events: readonly TimelineEvent[], origins: readonly StoredEntry[]): TimelineEvent[] {
  const places = new Map<unknown, number>(events.map(({ path }, place) => [path, place]));
  const follows = origins.map(({ value }) => [places.get(isObject(value) && value["after"]) ?? []].flat());
  const ends = events.map(({ event }) => endsArrest(event));
  const byWriting = writingOrder(origins, follows);
  const order = [...events.keys()].sort((a, b) => byWriting(a, b) || Number(ends[a]) - Number(ends[b]));

  const [late, lateUnits] = [new Set<number>(), new Set<string | undefined>()];
  for (const place of order) {
    const unit = origins[place]?.unit;
    if (ends[place] || lateUnits.has(unit) || follows[place]?.some((earlier) => late.has(earlier))) {
      late.add(place);
      lateUnits.add(unit);
    }
  }
  return order
    .sort((a, b) => Number(late.has(a)) - Number(late.has(b)))
    .flatMap((place) => events[place] ?? []);
}
