import type { ValueOrigin } from "./ValueOrigin";

export type ProjectedField = { values: Array<string>, terms: Array<string>, origin: ValueOrigin, exported: boolean };
