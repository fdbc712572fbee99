import type { Condition } from "./Condition";
import type { FindingLevel } from "./FindingLevel";

export type Rule = { id: string, level: FindingLevel, field: number, when: Condition, text: string, message: string, remedy: string, record_only: boolean };
