import type { FindingLevel } from "./FindingLevel";

export type Finding = { level: FindingLevel, rule: string, field: string, name: string, message: string, remedy: string, path: string | null };
