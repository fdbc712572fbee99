
export type FieldScope = "unit" | "patient" | "timeline" | "computed";
