import type { CareRecord } from "../record/index.ts";

/** A record never changes, so what follows from it is worked out once, however many screens ask. */
export function perRecord<T extends object>(derive: (record: CareRecord) => T): (record: CareRecord) => T {
  const derived = new WeakMap<CareRecord, T>();
  return (record) => {
    const result = derived.get(record) ?? derive(record);
    derived.set(record, result);
    return result;
  };
}
