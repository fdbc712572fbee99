
export type ImpliedMeasure = { finding: string, code: string, unless: string | null };
