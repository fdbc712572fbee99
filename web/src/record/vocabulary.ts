/** Everything that a record can store, as client-core/data/vocabulary declares it. */

import type { Choice } from "../generated/Choice.ts";
import type { DoseUnit } from "../generated/DoseUnit.ts";
import type { Fact } from "../generated/Fact.ts";
import { VOCABULARY } from "../generated/shipped-vocabulary.ts";
import type { Topic } from "../generated/Topic.ts";
import { isObject } from "./entry.ts";

export { type Choice, type Fact, type Topic, VOCABULARY };

function byName<T extends { name: string }>(all: readonly T[]): (name: string | undefined) => T | undefined {
  const named = new Map<string | undefined, T>(all.map((one) => [one.name, one]));
  return (name) => named.get(name);
}

export const factNamed = byName(VOCABULARY.facts);
export const findingNamed = byName(VOCABULARY.findings);
export const measureNamed = byName(VOCABULARY.measures);
export const topicNamed = byName(VOCABULARY.topics);

export const doseUnitNamed = (unit: string): DoseUnit | undefined =>
  VOCABULARY.drugs.units.find(({ value, spellings }) => value === unit || spellings.includes(unit));

/** One of the named lists, such as `routes`. */
export const listNamed = (name: string): readonly Choice[] => VOCABULARY.lists[name] ?? [];

/** An option's label, or the stored value itself if another program wrote one that we don't know. */
export const optionLabel = (known: readonly Choice[] | undefined, value: string): string =>
  known?.find((option) => option.value === value)?.label ?? value;

/** The summary's wording. Each `{}` takes the next value. */
export function say(key: string, ...values: readonly (string | number)[]): string {
  const words = VOCABULARY.words[key];
  if (words === undefined) throw new Error(`The vocabulary has no words for ${key}.`);
  let next = 0;
  return words.replaceAll("{}", () => String(values[next++] ?? ""));
}

/** Digits with a point or a comma, and perhaps a minus. */
export const decimal = (text: string): number | undefined =>
  /^-?\d{1,9}([.,]\d{1,9})?$/.test(text) ? Number(text.replace(",", ".")) : undefined;

/** Whether two texts are one value of the fact: `-1` is `-1.0`, and `0999` is `999`. */
const isSame = ({ type }: Fact, a: string, b: string) =>
  a === b || (type === "number" && decimal(a) !== undefined && decimal(a) === decimal(b));

export const isAmong = (fact: Fact, value: string, among: readonly string[]): boolean =>
  among.some((other) => isSame(fact, value, other));

export const optionOf = (fact: Fact, value: string): Choice | undefined =>
  fact.options.find((option) => isSame(fact, value, option.value));

/** The value as a measured number, which a code such as "nicht messbar" is not. */
export const numberOf = (fact: Fact, value: string): number | undefined =>
  fact.type === "number" && !optionOf(fact, value) ? decimal(value) : undefined;

/** A drug event's further key: what was given, where the term only names a class. */
export const PREPARATION = "preparation";

export const preparationOf = (drug: object): string =>
  PREPARATION in drug && typeof drug[PREPARATION] === "string" ? drug[PREPARATION] : "";

/** One value, so that a merge never puts a signature under another statement. */
export const REFUSAL_PATH = "patient/refusal";

export type Refusal = {
  at: string;
  refused: string[];
  /** The whole text above the signature, as the signer saw it. */
  statement: string;
  signer: string;
  signer_name: string;
  /** SVG path data within `SIGNATURE_BOX`, to be stroked. */
  signature: string;
};

export const SIGNATURE_BOX = { width: 600, height: 240 } as const;

export function isRefusal(value: unknown): value is Refusal {
  const texts = ["at", "statement", "signer", "signer_name", "signature"];
  return (
    isObject(value) && Array.isArray(value["refused"]) && texts.every((key) => typeof value[key] === "string")
  );
}
