import type { EntryId } from "./EntryId";
import type { UnitId } from "./UnitId";

export type Entry = { path: string, value: unknown, unit: UnitId, staff: string, entered: string, replaces: Array<EntryId> };
