import type { Presence } from "./Presence";

export type FieldRule = { presence: Presence, left_out: boolean, ranges: Array<[number, number]>, expected: string };
