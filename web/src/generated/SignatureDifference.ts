import type { EntryId } from "./EntryId";
import type { FieldChange } from "./FieldChange";

export type SignatureDifference = { own_entries: Array<EntryId>, replacing_entries: Array<EntryId>, fields: Array<FieldChange> };
