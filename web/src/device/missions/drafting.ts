import { entryJson, newEntryId, sameValue, type CareRecord, withOrder } from "../../record/index.ts";
import type { Values } from "../interface/mission.ts";
import type { RawEntry } from "../storage/document-log.ts";

/** An entry without its id and its author. */
export interface Draft {
  path: string;
  value: unknown;
  replaces: string[];
}

export interface Author {
  unit: string;
  staff: string;
  entered: string;
}

const idsOf = (entries: readonly { id: string }[]) => entries.map(({ id }) => id);

/** One draft for each value that differs from the `present` one. It replaces what is current in `seen`. */
export function draftsFor(values: Values, present: CareRecord, seen: CareRecord): Draft[] {
  return Object.entries(values)
    .map(([path, value]) => ({
      path,
      value: withOrder(present, path, value ?? null),
      replaces: idsOf(seen.current(path)),
    }))
    .filter(({ path, value }) => present.isDisputed(path) || !sameValue(present.value(path) ?? null, value));
}

/** Drafts that give the paths the values they had `before`. Where that was a conflict, it is one again. */
export function draftsToRestore(paths: readonly string[], before: CareRecord, seen: CareRecord): Draft[] {
  return paths.flatMap((path) => {
    const values = before.isDisputed(path)
      ? before.current(path).map(({ value }) => value)
      : [before.value(path)];
    return values.map((value) => ({ path, value: value ?? null, replaces: idsOf(seen.current(path)) }));
  });
}

/** The ids of what the control centre has told a unit about the fact on `path`. */
export function reportsBeside(record: CareRecord, unit: string, path: string): string[] {
  const [, name] = /^(?:patient|unit\/[^/]+)\/([^/]+)$/.exec(path) ?? [];
  return name === undefined ? [] : idsOf(record.current(`dispatch/${unit}/${name}`));
}

export function asEntries(drafts: readonly Draft[], author: Author): RawEntry[] {
  return drafts.map((draft) => [newEntryId(), entryJson({ ...draft, ...author })]);
}
