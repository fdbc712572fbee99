import type { Condition } from "./Condition";
import type { DerivationMethod } from "./DerivationMethod";

export type Derivation = { field: number, when: Condition, overrides_entry: boolean, method: DerivationMethod, otherwise: string | null };
