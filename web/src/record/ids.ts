/** Text from the server or the disk passes as any id, but one kind of id never passes as another. */
type Id<Kind> = string & { readonly idOf?: Kind };

export type DocumentId = Id<"document">;
export type EntryId = Id<"entry">;
export type UnitId = Id<"unit">;
export type StaffId = Id<"staff">;
/** The hashes of the latest changes, which name one state of a record. */
export type Heads = readonly Id<"change">[];
