import { compareText, isName, readEntry, sameEntry, sameValue, type StoredEntry } from "./entry.ts";
import { eventOf, type TimelineEvent } from "./events.ts";
import { readInstant } from "./instant.ts";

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
  history: StoredEntry[];
  current: StoredEntry[];
  disputed: boolean;
}

const KNOWN_PATH = /^(patient|unit|dispatch|event)\//;
const UNIT_PATH = /^(?:unit|dispatch)\/([^/]*)\//;

/** One patient's entries, from one document or several linked ones. It never changes; `with` gives a new one. */
export class CareRecord {
  /** Ordered by id. */
  readonly entries: readonly StoredEntry[];
  readonly unreadable: readonly Unreadable[];
  /** Ordered by path. */
  readonly conflicts: readonly Conflict[];
  /** The undisputed events that are not withdrawn, by instant and then by id. */
  readonly timeline: readonly TimelineEvent[];
  /** Paths of events that cannot be placed, because their time is unreadable. */
  readonly untimed: readonly string[];
  /** The units that have a path of their own, sorted. */
  readonly units: readonly string[];
  readonly #paths = new Map<string, PathState>();

  /** Takes `[id, json]` pairs. An entry that comes twice counts once. */
  static from(stored: Iterable<readonly [string, string]> = []): CareRecord {
    return new CareRecord([], []).with(stored);
  }

  private constructor(entries: readonly StoredEntry[], unreadable: readonly Unreadable[]) {
    this.entries = entries;
    this.unreadable = unreadable;
    for (const entry of entries) {
      const state = this.#paths.get(entry.path);
      if (state) state.history.push(entry);
      else this.#paths.set(entry.path, { history: [entry], current: [], disputed: false });
    }
    const [conflicts, timeline, untimed, units] = [
      [] as Conflict[],
      [] as TimelineEvent[],
      [] as string[],
      new Set<string>(),
    ];
    for (const [path, state] of this.#paths) {
      state.current = currentOf(state.history);
      const [first] = state.current;
      if (!first) continue;
      state.disputed = state.current.some((entry) => entry !== first && !sameValue(entry.value, first.value));
      if (state.disputed && KNOWN_PATH.test(path)) conflicts.push({ path, versions: state.current });
      if (path.startsWith("event/")) {
        const event = state.disputed ? "none" : eventOf(first);
        if (event === "untimed") untimed.push(path);
        else if (event !== "none") timeline.push(event);
      } else {
        const unit = UNIT_PATH.exec(path)?.[1];
        if (isName(unit)) units.add(unit);
      }
    }
    this.conflicts = conflicts.sort((a, b) => compareText(a.path, b.path));
    this.timeline = timeline.sort((a, b) => a.at - b.at || compareText(a.id, b.id));
    this.untimed = untimed.sort();
    this.units = [...units].sort();
  }

  /** Adds entries without reading the present ones again. */
  with(stored: Iterable<readonly [string, string]>): CareRecord {
    const entries = [...this.entries];
    const unreadable = new Map(this.unreadable.map((item) => [item.id, item]));
    for (const [id, json] of stored) {
      const entry = readEntry(id, json);
      if (entry) entries.push(entry);
      else unreadable.set(id, { id, json });
    }
    entries.sort((a, b) => compareText(a.id, b.id));
    const sorted = [...unreadable.values()].sort((a, b) => compareText(a.id, b.id));
    return new CareRecord(entries.filter(isFirstCopy), sorted);
  }

  /** Without what the departed units wrote, and what was written about them. */
  without(departed: readonly string[]): CareRecord {
    if (departed.length === 0) return this;
    return this.filter(
      ({ unit, path }) => !departed.includes(unit) && !departed.includes(UNIT_PATH.exec(path)?.[1] ?? ""),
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

  /** The entries that nothing replaces. A new entry for the path names their ids in `replaces`. */
  current(path: string): readonly StoredEntry[] {
    return this.#paths.get(path)?.current ?? [];
  }

  /** Every entry for the path, oldest first by the writers' clocks. */
  history(path: string): StoredEntry[] {
    const written = (entry: StoredEntry) => readInstant(entry.entered) ?? 0;
    return (this.#paths.get(path)?.history ?? []).toSorted((a, b) => written(a) - written(b));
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

/** Different entries under one id are both kept, so that neither value vanishes. */
function isFirstCopy(entry: StoredEntry, index: number, sorted: StoredEntry[]): boolean {
  for (let before = index - 1, other = sorted[before]; other?.id === entry.id; other = sorted[--before]) {
    if (sameEntry(other, entry)) return false;
  }
  return true;
}

/** An entry is replaced only by a chain that starts at an unreplaced entry, so a cycle hides nothing. */
function currentOf(history: StoredEntry[]): StoredEntry[] {
  if (history.length === 1) return history;
  const named = new Map<string, string[]>();
  for (const { id, replaces } of history) {
    named.set(id, [...(named.get(id) ?? []), ...replaces.filter((other) => other !== id)]);
  }
  const everNamed = new Set([...named.values()].flat());
  const replaced = new Set([...named].flatMap(([id, others]) => (everNamed.has(id) ? [] : others)));
  // A Set's iterator also visits what is added on the way.
  for (const id of replaced) for (const other of named.get(id) ?? []) replaced.add(other);
  return history.filter((entry) => !replaced.has(entry.id));
}
