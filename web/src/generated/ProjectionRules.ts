import type { Condition } from "./Condition";
import type { Derivation } from "./Derivation";
import type { KeyFields } from "./KeyFields";

export type ProjectionRules = { contact: number | null, handover: number | null, first_minutes: number, handover_minutes: number, after_handover_minutes: number, no_patient: Condition, seen_without_patient: Array<number>, exported_first: Condition, also_exported: Array<[number, Condition]>, identity: KeyFields | null, derivations: Array<Derivation> };
