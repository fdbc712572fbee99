/** The timeline as people read it: with what is disputed, withdrawn or without a time, and who wrote it. */

import {
  type CareEvent,
  type CareRecord,
  memoized,
  readEvent,
  readInstant,
  type StoredEntry,
} from "../record/index.ts";
import { eventOf } from "../record/events.ts";
import { MINUTE } from "../time/index.ts";

/** An event counts as written down late when this much lies between the act and its entry. */
const LATE = 15 * MINUTE;

export interface CourseItem<E extends CareEvent = CareEvent> {
  path: string;
  state: "valid" | "disputed" | "withdrawn";
  /** The present version; else one of those in dispute, or the last before the withdrawal. */
  event: E;
  /** That version as it is stored. */
  value: unknown;
  /** Every version that may hold: one, several in a dispute, none after a withdrawal. */
  versions: readonly CareEvent[];
  /** Missing if the event's time cannot be read. */
  at: number | undefined;
  /** The entry that first recorded the event. Its unit is who did it. */
  origin: StoredEntry;
  current: readonly StoredEntry[];
  late: boolean;
}

const itemsByCurrent = new WeakMap<readonly StoredEntry[], CourseItem | undefined>();

/** Oldest first, and last those without a time. An event stays the same object until it gets another entry. */
export const courseOf = memoized((record: CareRecord): readonly CourseItem[] => {
  const never = Number.MAX_SAFE_INTEGER;
  // The sort is stable, and so keeps the timeline's order.
  return record.timeline
    .map(({ path }) => itemAt(record, path))
    .concat(record.offTimeline.map((path) => itemAt(record, path)))
    .filter((item) => item !== undefined)
    .sort((a, b) => (a.at ?? never) - (b.at ?? never));
});

function itemAt(record: CareRecord, path: string): CourseItem | undefined {
  const current = record.current(path);
  const known = itemsByCurrent.get(current);
  if (known) return known;
  const item = readItem(record, path);
  itemsByCurrent.set(current, item);
  return item;
}

function readItem(record: CareRecord, path: string): CourseItem | undefined {
  const history = record.history(path);
  const current = record.current(path);
  const versions = current.map(eventIn).filter((event) => event !== undefined);
  const disputed = record.isDisputed(path);
  const withdrawn = !disputed && current[0]?.value === null;
  const shown = withdrawn ? history.findLast(({ value }) => value !== null) : current.find(eventIn);
  const event = shown && eventIn(shown);
  // A version of a note that was kept beside another has its entry's id as its own.
  const ownId = path.slice("event/".length);
  const kept = event?.kind === "note" ? record.entries.find(({ id }) => id === ownId) : undefined;
  const origin = kept ?? history[0];
  if (!event || !origin) return undefined;
  const at = readInstant(event.at);
  return {
    path,
    state: disputed ? "disputed" : withdrawn ? "withdrawn" : "valid",
    event,
    value: shown.value,
    versions: disputed ? versions : versions.slice(0, 1),
    at,
    origin,
    current,
    late: at !== undefined && (readInstant(origin.entered) ?? at) - at > LATE,
  };
}

function eventIn(entry: StoredEntry): CareEvent | undefined {
  const placed = eventOf(entry);
  return typeof placed === "object" ? placed.event : readEvent(entry.value);
}

export interface Group {
  key: readonly [string, string];
  /** The first version that has the key. */
  first: CareEvent;
  items: CourseItem[];
}

/** The valid and disputed events under the key of each version that has one, in the order of the keys' first events. */
export function grouped(record: CareRecord, keyOf: (event: CareEvent) => Group["key"] | undefined): Group[] {
  const groups = new Map<string, Group>();
  for (const item of courseOf(record)) {
    for (const event of item.versions) {
      const key = keyOf(event);
      if (!key) continue;
      const group = groups.get(JSON.stringify(key)) ?? { key, first: event, items: [] };
      if (group.items.length === 0) groups.set(JSON.stringify(key), group);
      if (group.items.at(-1) !== item) group.items.push(item);
    }
  }
  return [...groups.values()];
}

type OfKind<K> = CourseItem<Extract<CareEvent, { kind: K }>>;

/** The events of one kind that are valid or disputed. */
export function countingEvents<K extends CareEvent["kind"]>(record: CareRecord, kind: K): OfKind<K>[] {
  return courseOf(record).filter(
    (item): item is OfKind<K> => item.event.kind === kind && item.state !== "withdrawn",
  );
}

/** Entries that this version cannot show: damaged ones, and events of a kind that it does not know. */
export function unshownCount(record: CareRecord): number {
  const unknown = record.offTimeline.filter((path) => {
    const value = record.value(path);
    return value !== undefined && !readEvent(value);
  });
  return record.unreadable.length + unknown.length;
}
