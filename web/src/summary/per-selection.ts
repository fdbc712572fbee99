import { memoized } from "../record/index.ts";

/**
 * For what follows from only a part of a record. `derive` runs again when `select` gives other items than it did
 * for the one before, so a note does not have the doses added up anew.
 */
export function perSelection<T, Source extends object>(
  select: (source: Source) => readonly unknown[],
  derive: (source: Source) => T,
): (source: Source) => T {
  let last: { items: readonly unknown[]; result: T } | undefined;
  return memoized((source: Source) => {
    const [items, before] = [select(source), last?.items];
    if (!last || items.length !== before?.length || items.some((item, index) => item !== before[index]))
      last = { items, result: derive(source) };
    return last.result;
  });
}
