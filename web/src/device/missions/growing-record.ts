import { CareRecord } from "../../record/index.ts";
import type { RawEntry } from "../storage/document-log.ts";
import type { HeldDocument } from "./held-document.ts";

/** Gives the union of some documents, reading only the entries that are new since the last call. */
export function growingRecord(): (documents: readonly HeldDocument[]) => CareRecord {
  let record = CareRecord.from();
  const counts = new Map<HeldDocument, number>();
  return (documents) => {
    if ([...counts.keys()].some((document) => !documents.includes(document))) {
      record = CareRecord.from();
      counts.clear();
    }
    const fresh = documents.flatMap((document): readonly RawEntry[] => {
      const entries = document.entries.value;
      const known = counts.get(document) ?? 0;
      counts.set(document, entries.length);
      return entries.slice(known);
    });
    if (fresh.length > 0) record = record.with(fresh);
    return record;
  };
}
