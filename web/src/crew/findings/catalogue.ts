/** Which findings the app asks for, and in what order. Their codes and ranges come from the rulebook. */

import { type ExtraField, FINDING_EXTRAS, optionLabel } from "../../record/beyond-mind.ts";
import { describeValue, type FindingsEvent, type Rules } from "../../record/index.ts";
import { formatNumber } from "../../time/index.ts";

export type FindingValues = FindingsEvent["values"];

export const SYSTOLIC = "SystolischerBlutdruck";
export const DIASTOLIC = "diastolic-pressure";
export const GCS = "GlasgowComaScale";
export const GCS_PARTS = ["gcs-eyes", "gcs-verbal", "gcs-motor"] as const;
export const PUPILS = ["pupil-right", "pupil-left", "light-reaction-right", "light-reaction-left"] as const;

export interface Vital {
  name: string;
  label: string;
  unit: string;
  /** Outside this range a value is more often a slip of the finger than true. Our own bounds, for a hint only. */
  usual: readonly [number, number];
  /** Typed text that no further digit could sensibly follow, so the keypad moves on. */
  complete: RegExp;
  decimals?: boolean;
}

export const VITALS: readonly Vital[] = [
  { name: SYSTOLIC, label: "RR sys", unit: "mmHg", usual: [50, 260], complete: /^(\d{3}|[4-9]\d)$/ },
  { name: DIASTOLIC, label: "RR dia", unit: "mmHg", usual: [20, 160], complete: /^(\d{3}|[3-9]\d)$/ },
  { name: "Herzfrequenz", label: "HF", unit: "/min", usual: [20, 250], complete: /^(\d{3}|[4-9]\d)$/ },
  { name: "Sauerstoffsaettigung", label: "SpO₂", unit: "%", usual: [50, 100], complete: /^(\d{3}|[2-9]\d)$/ },
  { name: "Atemfrequenz", label: "AF", unit: "/min", usual: [4, 60], complete: /^\d\d$/ },
  { name: "Schmerzempfinden", label: "Schmerz", unit: "NRS", usual: [0, 10], complete: /^([02-9]|\d\d)$/ },
  { name: "Blutzuckerwert", label: "BZ", unit: "mg/dl", usual: [20, 700], complete: /^\d{3}$/ },
  { name: "Temperatur", label: "Temp.", unit: "°C", usual: [25, 43], complete: /[.,]\d$/, decimals: true },
  { name: "EtCO2Wert", label: "etCO₂", unit: "mmHg", usual: [5, 80], complete: /^\d\d$/ },
];

export interface Observation {
  name: string;
  label: string;
  /** The codes shown first. */
  common?: readonly string[];
}

export const SCHEME: readonly { letter: string; title: string; observations: readonly Observation[] }[] = [
  { letter: "A", title: "Atemweg", observations: [{ name: "airway", label: "Atemweg" }] },
  {
    letter: "B",
    title: "Atmung",
    observations: [{ name: "Atmung", label: "Atmung", common: ["01", "02", "04"] }],
  },
  {
    letter: "C",
    title: "Kreislauf",
    observations: [{ name: "EKGBefund", label: "EKG", common: ["01", "02", "13"] }],
  },
  {
    letter: "D",
    title: "Neurologie",
    observations: [
      { name: "Bewusstsein", label: "Bewusstsein", common: ["02", "03", "04", "05", "01"] },
      { name: GCS, label: "GCS" },
      {
        name: "NeurologischeAuffaelligkeiten",
        label: "Auffälligkeiten",
        common: ["00", "02", "03", "01", "99"],
      },
      { name: PUPILS[0], label: "Pupillen" },
    ],
  },
  {
    letter: "E",
    title: "Haut und Psyche",
    observations: [
      { name: "Hautbefunde", label: "Haut", common: ["01", "02", "04"] },
      { name: "Psyche", label: "Psyche", common: ["01", "05", "09"] },
    ],
  },
];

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

export const extraFinding = (name: string): ExtraField | undefined =>
  (FINDING_EXTRAS as Record<string, ExtraField>)[name];

export function describeFinding(rules: Rules, name: string, value: string | string[]): string {
  const extra = extraFinding(name);
  return [value]
    .flat()
    .map((text) => (extra ? optionLabel(extra.options, text) : describeValue(rules, name, text)))
    .join(", ");
}

/** A vital's value without its unit, or what its special code means. */
export function showVital(rules: Rules, name: string, text: string): { text: string; special: boolean } {
  const special = rules.field(name)?.codes.find(({ code }) => code === text.replace(",", "."));
  return { text: special?.label ?? formatNumber(text), special: special !== undefined };
}
