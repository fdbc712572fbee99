
export type TermBasis = "stated" | "assumed" | "group" | "imported";
