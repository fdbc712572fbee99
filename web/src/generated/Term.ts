import type { TermBasis } from "./TermBasis";

export type Term = { term: string, label: string, group: string, field: string, code: string, basis: TermBasis };
