/** How the findings of the vocabulary are laid out for entry. MIND's are asked in the rulebook's words. */

import type { Fact } from "../../generated/Fact.ts";
import { describeValue, type FindingsEvent, type Rules } from "../../record/index.ts";
import { factNamed, findingNamed, optionLabel, VOCABULARY } from "../../record/vocabulary.ts";
import { formatNumber } from "../../time/index.ts";

export type FindingValues = FindingsEvent["values"];

export const SYSTOLIC = "SystolischerBlutdruck";
export const DIASTOLIC = "diastolic-pressure";
export const GCS = "GlasgowComaScale";
export const GCS_PARTS = ["gcs-eyes", "gcs-verbal", "gcs-motor"] as const;
export const PUPILS = ["pupil-right", "pupil-left", "light-reaction-right", "light-reaction-left"] as const;

export interface Vital extends Fact {
  /** Typed text that no further digit could sensibly follow, so the keypad moves on. */
  complete?: RegExp;
  decimals: boolean;
}

/** In the order of a monitor, with a tile's caption where it differs. Any other number follows, and takes decimals. */
const KEYPAD: Readonly<Record<string, Partial<Vital>>> = {
  [SYSTOLIC]: { label: "RR sys", complete: /^(\d{3}|[4-9]\d)$/ },
  [DIASTOLIC]: { label: "RR dia", complete: /^(\d{3}|[3-9]\d)$/ },
  Herzfrequenz: { complete: /^(\d{3}|[4-9]\d)$/ },
  Sauerstoffsaettigung: { complete: /^(\d{3}|[2-9]\d)$/ },
  Atemfrequenz: { complete: /^\d\d$/ },
  Schmerzempfinden: { unit: "NRS", complete: /^([02-9]|\d\d)$/ },
  Blutzuckerwert: { complete: /^\d{3}$/ },
  Temperatur: { complete: /[.,]\d$/, decimals: true },
  EtCO2Wert: { complete: /^\d\d$/ },
};

const numbers = VOCABULARY.findings.filter(({ type, name }) => type === "number" && name !== GCS);

export const VITALS: readonly Vital[] = [
  ...new Set([...Object.keys(KEYPAD), ...numbers.map(({ name }) => name)]),
]
  .flatMap((name) => findingNamed(name) ?? [])
  .map((finding) => ({ ...finding, decimals: !(finding.name in KEYPAD), ...KEYPAD[finding.name] }));

export const isVital = (name: string): boolean => VITALS.some((vital) => vital.name === name);

export interface Observation {
  name: string;
  label: string;
  /** The codes shown first. */
  common?: readonly string[];
}

const COMMON: Readonly<Record<string, readonly string[]>> = {
  Atmung: ["01", "02", "04"],
  EKGBefund: ["01", "02", "13"],
  Bewusstsein: ["02", "03", "04", "05", "01"],
  NeurologischeAuffaelligkeiten: ["00", "02", "03", "01", "99"],
  Hautbefunde: ["01", "02", "04"],
  Psyche: ["01", "05", "09"],
};

const TITLES: Readonly<Record<string, string>> = {
  x: "Kritische Blutung",
  A: "Atemweg",
  B: "Atmung",
  C: "Kreislauf",
  D: "Neurologie",
  E: "Haut und Psyche",
};

/** These are entered within another's control. One that is also a fact of the patient's is asked as that. */
const PARTS: readonly string[] = [...GCS_PARTS, ...PUPILS.slice(1)];
const observed = VOCABULARY.findings.filter(
  ({ name }) => !isVital(name) && !PARTS.includes(name) && !factNamed(name),
);

export const SCHEME = [...new Set([...Object.keys(TITLES), ...observed.map(({ group }) => group)])]
  .map((letter) => ({
    letter,
    title: TITLES[letter] ?? "Weitere Befunde",
    observations: observed
      .filter(({ group }) => group === letter)
      .map(({ name, label }): Observation => ({
        name,
        label: name === PUPILS[0] ? "Pupillen" : label,
        common: COMMON[name],
      })),
  }))
  .filter(({ observations }) => observations.length > 0);

export const FULL_GCS: FindingValues = { [GCS]: "15", "gcs-eyes": "4", "gcs-verbal": "5", "gcs-motor": "6" };
export const LOWEST_GCS: FindingValues = { [GCS]: "3", "gcs-eyes": "1", "gcs-verbal": "1", "gcs-motor": "1" };
export const NORMAL_NEUROLOGY: FindingValues = {
  Bewusstsein: "02",
  ...FULL_GCS,
  NeurologischeAuffaelligkeiten: ["00"],
};
export const UNRESPONSIVE: FindingValues = {
  Bewusstsein: "05",
  ...LOWEST_GCS,
  NeurologischeAuffaelligkeiten: ["99"],
};
export const NORMAL_PUPILS: FindingValues = {
  "pupil-right": "medium",
  "pupil-left": "medium",
  "light-reaction-right": "prompt",
  "light-reaction-left": "prompt",
};

export function describeFinding(rules: Rules, name: string, value: string | string[]): string {
  const words = (text: string) =>
    rules.field(name) ? describeValue(rules, name, text) : optionLabel(findingNamed(name)?.options, text);
  return [value].flat().map(words).join(", ");
}

/** The values outside a vital's range that have a meaning, such as "nicht messbar". */
export const specialValues = (rules: Rules, name: string): { value: string; label: string }[] =>
  rules.field(name)?.codes.map(({ code, label }) => ({ value: code, label })) ??
  findingNamed(name)?.options ??
  [];

/** A vital's value without its unit, or what its special code means. */
export function showVital(rules: Rules, name: string, text: string): { text: string; special: boolean } {
  const special = specialValues(rules, name).find(({ value }) => value === text.replace(",", "."));
  return { text: special?.label ?? formatNumber(text), special: special !== undefined };
}
