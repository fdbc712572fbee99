import { type CareRecord, memoized } from "../record/index.ts";

/**
 * For what follows from only a part of the record. `derive` runs again when `select` gives other items than it did
 * for the record before, so a note does not have the doses added up anew.
 */
export function perSelection<T>(
  select: (record: CareRecord) => readonly unknown[],
  derive: (record: CareRecord) => T,
): (record: CareRecord) => T {
  let last: { items: readonly unknown[]; result: T } | undefined;
  return memoized((record: CareRecord) => {
    const [items, before] = [select(record), last?.items];
    if (!last || items.length !== before?.length || items.some((item, index) => item !== before[index]))
      last = { items, result: derive(record) };
    return last.result;
  });
}
