
export type CprPart = "at" | "by" | { "code": string };
