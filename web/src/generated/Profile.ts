import type { FieldRule } from "./FieldRule";
import type { Presence } from "./Presence";
import type { Rule } from "./Rule";

export type Profile = { id: string, label: string, sections: Array<Presence>, fields: Array<FieldRule>, rules: Array<Rule> };
