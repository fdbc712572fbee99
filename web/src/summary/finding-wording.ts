import { type ExtraField, FINDING_EXTRAS, optionLabel } from "../record/beyond-mind.ts";
import { describeValue, type FindingsEvent, type Rules } from "../record/index.ts";
import { formatNumber } from "../time/index.ts";

/** The labels that crews use, in the order in which they say them. */
const SHORT_LABELS = new Map([
  ["SystolischerBlutdruck", "RR"],
  ["Herzfrequenz", "HF"],
  ["Sauerstoffsaettigung", "SpO₂"],
  ["Atemfrequenz", "AF"],
  ["EtCO2Wert", "etCO₂"],
  ["GlasgowComaScale", "GCS"],
  ["Schmerzempfinden", "Schmerz"],
  ["Blutzuckerwert", "BZ"],
  ["Temperatur", "Temp."],
  ["EKGBefund", "EKG"],
  ["Bewusstsein", "Bewusstsein"],
  ["airway", "Atemweg"],
  ["Atmung", "Atmung"],
  ["NeurologischeAuffaelligkeiten", "Neurologie"],
  ["pupil-right", "Pupille re."],
  ["light-reaction-right", "Lichtreaktion re."],
  ["pupil-left", "Pupille li."],
  ["light-reaction-left", "Lichtreaktion li."],
  ["Hautbefunde", "Haut"],
  ["Psyche", "Psyche"],
]);
const ORDER = [...SHORT_LABELS.keys()];
const EXTRAS = new Map<string, ExtraField>(Object.entries(FINDING_EXTRAS));
const GCS_PARTS = ["gcs-eyes", "gcs-verbal", "gcs-motor"];

export interface FindingWords {
  name: string;
  label: string;
  text: string;
}

export function findingLabel(rules: Rules, name: string): string {
  return SHORT_LABELS.get(name) ?? EXTRAS.get(name)?.label ?? rules.field(name)?.label ?? name;
}

export function byFindingOrder(a: { name: string }, b: { name: string }): number {
  const rank = (name: string) => (ORDER.includes(name) ? ORDER.indexOf(name) : ORDER.length);
  return rank(a.name) - rank(b.name);
}

export function extraText(extra: ExtraField, value: string): string {
  return extra.unit ? `${formatNumber(value)}\u00a0${extra.unit}` : optionLabel(extra.options, value);
}

/** A finding's number, unless the value is a code such as "nicht messbar". */
export function measured(rules: Rules, name: string, value: string | string[] | undefined) {
  if (typeof value !== "string" || !/^\d+([.,]\d+)?$/.test(value)) return undefined;
  const number = Number(value.replace(",", "."));
  const field = rules.field(name);
  const isCode = field?.codes.some(({ key }) => key === Math.round(number * 10 ** field.decimals));
  return isCode ? undefined : number;
}

/** One set of findings in words. Both pressures make one item, and so do the GCS and its parts. */
export function findingWords(rules: Rules, values: FindingsEvent["values"]): FindingWords[] {
  const texts = new Map<string, string>();
  for (const [name, value] of Object.entries(values)) {
    const extra = EXTRAS.get(name);
    const words = [value]
      .flat()
      .map((one) => (extra ? extraText(extra, one) : describeValue(rules, name, one)));
    texts.set(name, words.join(", "));
  }

  const systolic = measured(rules, "SystolischerBlutdruck", values["SystolischerBlutdruck"]);
  const diastolic = measured(rules, "diastolic-pressure", values["diastolic-pressure"]);
  if (systolic !== undefined && diastolic !== undefined) {
    texts.set("SystolischerBlutdruck", `${systolic}/${diastolic} mmHg`);
    texts.delete("diastolic-pressure");
  }
  const [eyes, verbal, motor] = GCS_PARTS.map((part) => values[part]);
  const sum = measured(rules, "GlasgowComaScale", values["GlasgowComaScale"]);
  if (sum !== undefined && eyes && verbal && motor) {
    texts.set("GlasgowComaScale", `${sum} (A${eyes} V${verbal} M${motor})`);
    for (const part of GCS_PARTS) texts.delete(part);
  }
  return [...texts]
    .map(([name, text]) => ({ name, label: findingLabel(rules, name), text }))
    .sort(byFindingOrder);
}

export function isInWords(rules: Rules, name: string): boolean {
  return (rules.field(name)?.format ?? (EXTRAS.get(name)?.unit && "number")) !== "number";
}
