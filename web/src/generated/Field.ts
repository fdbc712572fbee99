import type { Code } from "./Code";
import type { FieldFormat } from "./FieldFormat";
import type { FieldScope } from "./FieldScope";

export type Field = { name: string, element: string, label: string, help: string, section: number, scope: FieldScope, format: FieldFormat, width: number, decimals: number, unit: string | null, mandatory: boolean, repeats: boolean, codes: Array<Code>, default: string | null, default_provisional: boolean, finding: string | null };
