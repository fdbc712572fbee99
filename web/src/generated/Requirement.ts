import type { Condition } from "./Condition";

export type Requirement = { when: Condition, text: string, why: string };
