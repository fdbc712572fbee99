import type { FindingLevel } from "./FindingLevel";

export type MessageTemplate = { level: FindingLevel, message: string, remedy: string };
