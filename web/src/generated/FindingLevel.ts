
export type FindingLevel = "error" | "warning";
