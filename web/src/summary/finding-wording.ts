import { compareText } from "../record/entry.ts";
import type { FindingsEvent } from "../record/index.ts";
import {
  decimal,
  type Fact,
  findingNamed,
  numberOf,
  optionOf,
  say,
  VOCABULARY,
} from "../record/vocabulary.ts";
import { distinct, joined } from "./line.ts";

/** No field has more codes, so the rest of a longer list is noise. */
const MOST_VALUES = 20;
const ORDER = [...VOCABULARY.spoken, ...VOCABULARY.findings.map(({ name }) => name)];
const GCS_PARTS = ["gcs-eyes", "gcs-verbal", "gcs-motor"];

export interface FindingWords {
  name: string;
  label: string;
  text: string;
}

export const eachText = (texts: readonly string[], words: (text: string) => string): string =>
  joined(distinct(texts.slice(0, MOST_VALUES).map(words)), ", ");

/** An option's words, a number with its unit, or the text itself. */
export function optionText(fact: Fact, text: string): string {
  const option = optionOf(fact, text);
  if (option) return option.label;
  if (fact.type === "number" && decimal(text) !== undefined)
    return joined([text.replace(".", ","), fact.unit ?? ""], " ");
  return fact.type === "number" || fact.type === "choice" ? say("unknown-value", text) : text;
}

export const findingLabel = (name: string): string => findingNamed(name)?.label ?? say("unknown-finding");

export function byFindingOrder(a: { name: string }, b: { name: string }): number {
  const rank = (name: string) => (ORDER.includes(name) ? ORDER.indexOf(name) : ORDER.length);
  return rank(a.name) - rank(b.name) || compareText(a.name, b.name);
}

/** A finding's number, unless the value is a code such as "nicht messbar". */
export function measured(name: string, value: string | string[] | undefined) {
  const [[text, more], finding] = [[value ?? []].flat(), findingNamed(name)];
  return finding && text !== undefined && more === undefined ? numberOf(finding, text) : undefined;
}

/** One set of findings in words. Both pressures make one item, and so do the GCS and its parts. */
export function findingWords(values: FindingsEvent["values"]): FindingWords[] {
  const texts = new Map<string, string>();
  for (const [name, value] of Object.entries(values)) {
    const finding = findingNamed(name);
    texts.set(
      name,
      eachText([value].flat(), (text) => (finding ? optionText(finding, text) : text)),
    );
  }
  const isMeasured = (name: string) => measured(name, values[name]) !== undefined;
  if (isMeasured("SystolischerBlutdruck") && isMeasured("diastolic-pressure")) {
    const pressure = `${values["SystolischerBlutdruck"]}/${values["diastolic-pressure"]} mmHg`;
    texts.set("SystolischerBlutdruck", pressure.replaceAll(".", ","));
    texts.delete("diastolic-pressure");
  }
  const parts = GCS_PARTS.map((part) => [values[part] ?? []].flat());
  if (isMeasured("GlasgowComaScale") && parts.every((part) => part.length === 1)) {
    texts.set("GlasgowComaScale", say("gcs", String(values["GlasgowComaScale"]), ...parts.flat()));
    for (const part of GCS_PARTS) texts.delete(part);
  }
  return [...texts].map(([name, text]) => ({ name, label: findingLabel(name), text })).sort(byFindingOrder);
}

export const isInWords = (name: string): boolean => findingNamed(name)?.type !== "number";
