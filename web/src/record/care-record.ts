import {
  compareText,
  entryJson,
  isName,
  isObject,
  readEntry,
  sameEntry,
  sameValue,
  type StoredEntry,
} from "./entry.ts";
import { eventOf, readEvent, type TimelineEvent } from "./events.ts";
import { readInstant } from "./instant.ts";
import { breakTie, inWritingOrder } from "./order.ts";

export interface Conflict {
  path: string;
  /** The current entries, of which at least two differ. */
  versions: readonly StoredEntry[];
}

export interface Unreadable {
  id: string;
  json: string;
}

interface PathState {
  /** In the order of writing. */
  history: StoredEntry[];
  current: StoredEntry[];
  disputed: boolean;
}

const KNOWN_PATH = /^(patient|unit|dispatch|event)\//;
/** Each version names the onset that it is about, so deciding the onset decides among them. */
export const ONSET_ESTIMATED = "patient/onset-estimated";
const UNIT_PATH = /^(?:unit|dispatch)\/([^/]*)\//;

const byId = (a: { id: string }, b: { id: string }) => compareText(a.id, b.id);
const byIdAndContent = (a: StoredEntry, b: StoredEntry) =>
  byId(a, b) || compareText(entryJson(a), entryJson(b));

/** One patient's entries, from one document or several linked ones. It never changes; `with` gives a new one. */
export class CareRecord {
  /** Ordered by id. */
  readonly entries: readonly StoredEntry[];
  readonly unreadable: readonly Unreadable[];
  /** Ordered by path. */
  readonly conflicts: readonly Conflict[];
  /** The undisputed events that are not withdrawn, by instant and then in the order of writing. */
  readonly timeline: readonly TimelineEvent[];
  /** The paths of all other events, sorted. */
  readonly offTimeline: readonly string[];
  /** Those of them that cannot be placed, because their time is unreadable. */
  readonly untimed: readonly string[];
  /** The units that have a path of their own, sorted. */
  readonly units: readonly string[];
  readonly #paths: Map<string, PathState>;
  #undone: readonly StoredEntry[] = [];

  /** Takes `[id, json]` pairs. An entry that comes twice counts once. */
  static from(stored: Iterable<readonly [string, string]> = []): CareRecord {
    return new CareRecord([], []).with(stored);
  }

  /** `added` is ordered by id. What `base` has worked out for the paths that it does not touch is kept. */
  private constructor(added: readonly StoredEntry[], unreadable: readonly Unreadable[], base?: CareRecord) {
    this.unreadable = unreadable;
    this.#paths = new Map(base && base.#paths);
    const fresh: StoredEntry[] = [];
    const touched = new Map<string, StoredEntry[]>();
    for (const entry of added) {
      const history = touched.get(entry.path) ?? [...(this.#paths.get(entry.path)?.history ?? [])];
      // Different entries under one id are both kept, so that neither value vanishes.
      if (history.some((other) => other.id === entry.id && sameEntry(other, entry))) continue;
      history.push(entry);
      touched.set(entry.path, history);
      fresh.push(entry);
    }

    const conflicts = base?.conflicts.filter(({ path }) => !touched.has(path)) ?? [];
    const timeline = base?.timeline.filter(({ path }) => !touched.has(path)) ?? [];
    const offTimeline = base?.offTimeline.filter((path) => !touched.has(path)) ?? [];
    const untimed = base?.untimed.filter((path) => !touched.has(path)) ?? [];
    const units = new Set(base?.units);
    const moved = new Set(base?.timeline.filter(({ path }) => touched.has(path)).map(({ at }) => at));
    for (const [path, history] of touched) {
      const current = currentOf(history.sort(byIdAndContent));
      const [first] = current;
      if (!first) continue;
      const disputed = current.some((entry) => entry !== first && !sameValue(entry.value, first.value));
      this.#paths.set(path, { history: inWritingOrder(history), current, disputed });
      if (disputed && KNOWN_PATH.test(path) && path !== ONSET_ESTIMATED)
        conflicts.push({ path, versions: current });
      if (path.startsWith("event/")) {
        const event = disputed ? "none" : eventOf(first);
        if (typeof event === "object") {
          timeline.push(event);
          moved.add(event.at);
        } else offTimeline.push(path);
        if (event === "untimed") untimed.push(path);
      } else {
        const unit = UNIT_PATH.exec(path)?.[1];
        if (isName(unit)) units.add(unit);
      }
    }
    this.entries = base ? base.entries.concat(fresh).sort(byId) : fresh;
    this.conflicts = conflicts.sort((a, b) => compareText(a.path, b.path));
    this.timeline = this.#ordered(timeline, moved);
    this.offTimeline = offTimeline.sort();
    this.untimed = untimed.sort();
    this.units = [...units].sort();
  }

  /** Only the ties at the `moved` instants can have changed. */
  #ordered(timeline: TimelineEvent[], moved: ReadonlySet<number>): TimelineEvent[] {
    timeline.sort((a, b) => a.at - b.at);
    for (let start = 0, end = 1; start < timeline.length; start = end++) {
      const at = timeline[start]?.at ?? NaN;
      while (timeline[end]?.at === at) end++;
      if (end - start === 1 || !moved.has(at)) continue;
      const tie = timeline.slice(start, end).sort(byId);
      const origins = tie.map(({ path, entry }) => this.history(path)[0] ?? entry);
      breakTie(tie, origins).forEach((item, place) => (timeline[start + place] = item));
    }
    return timeline;
  }

  /** Adds entries without reading the present ones again. */
  with(stored: Iterable<readonly [string, string]>): CareRecord {
    const added: StoredEntry[] = [];
    const unreadable = new Map(this.unreadable.map((item) => [item.id, item]));
    for (const [id, json] of stored) {
      const entry = readEntry(id, json);
      if (entry) added.push(entry);
      else unreadable.set(id, { id, json });
    }
    return new CareRecord(added.sort(byId), [...unreadable.values()].sort(byId), this);
  }

  /** Without what the departed units wrote, and what was written about them. */
  without(departed: readonly string[]): CareRecord {
    if (departed.length === 0) return this;
    const record = this.filter(
      ({ unit, path }) => !departed.includes(unit) && !departed.includes(UNIT_PATH.exec(path)?.[1] ?? ""),
    );
    // The unit's last word on a path whose earlier value comes back.
    const isUndone = ({ unit, path, value }: StoredEntry) =>
      departed.includes(unit) &&
      record.current(path).some((old) => !sameValue(old.value, value)) &&
      record.current(path).every((old) => this.current(path).every(({ id }) => id !== old.id));
    record.#undone = this.paths().flatMap((path) => this.current(path).filter(isUndone));
    return record;
  }

  /** Departed units' corrections of the others' entries, which no longer count. Ordered by path. */
  get undone(): readonly StoredEntry[] {
    return this.#undone;
  }

  /** The first alarm, else the first event, else the first entry. */
  get began(): number | undefined {
    const earliest = (texts: (string | undefined)[]) =>
      texts.flatMap((text) => readInstant(text ?? "") ?? []).sort((a, b) => a - b)[0];
    return (
      earliest(this.units.map((unit) => this.textFor(unit, "ZeitAlarm"))) ??
      this.timeline[0]?.at ??
      earliest(this.entries.map(({ entered }) => entered))
    );
  }

  /** The record as it is with only some entries, such as those within signed heads. */
  filter(keep: (entry: StoredEntry) => boolean): CareRecord {
    return new CareRecord(this.entries.filter(keep), this.unreadable);
  }

  /** The units that wrote entries, sorted. */
  get authors(): string[] {
    return [...new Set(this.entries.map((entry) => entry.unit))].sort();
  }

  paths(prefix = ""): string[] {
    return [...this.#paths.keys()].filter((path) => path.startsWith(prefix)).sort();
  }

  /**
   * The entries that nothing replaces. A new entry for the path names their ids in `replaces`.
   * `with` keeps this very list until the path gets another entry.
   */
  current(path: string): readonly StoredEntry[] {
    return this.#paths.get(path)?.current ?? [];
  }

  /** Every entry for the path, each after those that it replaces. */
  history(path: string): readonly StoredEntry[] {
    return this.#paths.get(path)?.history ?? [];
  }

  isDisputed(path: string): boolean {
    return this.#paths.get(path)?.disputed ?? false;
  }

  /** `undefined` if the path is empty, cleared or disputed. */
  value(path: string): unknown {
    const state = this.#paths.get(path);
    return state && !state.disputed ? (state.current[0]?.value ?? undefined) : undefined;
  }

  text(path: string): string | undefined {
    const value = this.value(path);
    return typeof value === "string" ? value : undefined;
  }

  /** The unit's own text for a field or another name, else the patient's, else the control centre's. */
  textFor(unit: string, name: string): string | undefined {
    return (
      this.text(`unit/${unit}/${name}`) ??
      this.text(`patient/${name}`) ??
      this.text(`dispatch/${unit}/${name}`)
    );
  }

  /** The terms or codes that are ticked under `patient/<field>/`, sorted. */
  ticked(field: string): string[] {
    const prefix = `patient/${field}/`;
    return this.paths(prefix)
      .filter((path) => this.value(path) === true)
      .map((path) => path.slice(prefix.length));
  }
}

/** The value to write. A new event that shares its instant with others says that it was written after them. */
export function withOrder(record: CareRecord, path: string, value: unknown): unknown {
  if (!path.startsWith("event/") || record.current(path).length > 0 || !isObject(value)) return value;
  const at = readInstant(readEvent(value)?.at ?? "");
  const last = record.timeline.findLast((other) => other.at === at);
  return last ? { ...value, after: last.path } : value;
}

/** An entry is replaced only by a chain that starts at an unreplaced entry, so a cycle hides nothing. */
function currentOf(history: StoredEntry[]): StoredEntry[] {
  if (history.length === 1) return history;
  const named = new Map<string, string[]>();
  const everNamed = new Set<string>();
  for (const { id, replaces } of history) {
    const others = replaces.filter((other) => other !== id);
    named.set(id, named.get(id)?.concat(others) ?? others);
    for (const other of others) everNamed.add(other);
  }
  const replaced = new Set<string>();
  for (const [id, others] of named) if (!everNamed.has(id)) for (const other of others) replaced.add(other);
  // A Set's iterator also visits what is added on the way.
  for (const id of replaced) for (const other of named.get(id) ?? []) replaced.add(other);
  return history.filter((entry) => !replaced.has(entry.id));
}
