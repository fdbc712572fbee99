/** A set of findings while it is being entered. Numbers are held as typed. */

import { type Rules, sameValue, valueProblem } from "../../record/index.ts";
import {
  DIASTOLIC,
  type FindingValues,
  GCS,
  GCS_PARTS,
  showVital,
  SYSTOLIC,
  type Vital,
  VITALS,
} from "./catalogue.ts";

export type FindingChanges = Readonly<Record<string, string | string[] | undefined>>;

export function withChanges(values: FindingValues, changes: FindingChanges): FindingValues {
  const kept = Object.entries({ ...values, ...changes }).flatMap(([name, value]) =>
    value?.length ? [[name, value] as const] : [],
  );
  return Object.fromEntries(kept);
}

export const holdsAll = (values: FindingValues, preset: FindingValues): boolean =>
  Object.entries(preset).every(([name, value]) => sameValue(values[name], value));

export const cleared = (names: readonly string[]): FindingChanges =>
  Object.fromEntries(names.map((name) => [name, undefined]));

/** "None" and "not assessable" stand alone. */
const EXCLUSIVE_CODES = ["00", "99"];

export function toggleCode(codes: readonly string[], code: string): string[] {
  if (codes.includes(code)) return codes.filter((other) => other !== code);
  if (EXCLUSIVE_CODES.includes(code)) return [code];
  return [...codes.filter((other) => !EXCLUSIVE_CODES.includes(other)), code].sort();
}

/** Sets one part of the GCS. There is a sum only while all three are there. */
export function gcsPartChanges(values: FindingValues, part: string, points: string): FindingChanges {
  const changes = { [part]: values[part] === points ? undefined : points };
  const parts = GCS_PARTS.map((name) => Number(withChanges(values, changes)[name]));
  const sum = parts.reduce((total, value) => total + value);
  return { ...changes, [GCS]: Number.isNaN(sum) ? undefined : String(sum) };
}

const decimal = (text: string) =>
  text
    .replace(",", ".")
    .replace(/\.$/, "")
    .replace(/^0+(?=\d)/, "");

/** What is odd about a typed vital. It is saved all the same. */
export function vitalHint(rules: Rules, values: FindingValues, vital: Vital): string | undefined {
  const typed = values[vital.name];
  if (typeof typed !== "string" || showVital(rules, vital.name, typed).special) return undefined;
  const number = Number(decimal(typed));
  const isOutside = (range: readonly [number, number] | null) =>
    range !== null && (number < range[0] || number > range[1]);
  if (isOutside(vital.possible) || valueProblem(rules, vital.name, decimal(typed)))
    return `${vital.label} ${typed} liegt außerhalb des möglichen Bereichs.`;
  if (vital.name === DIASTOLIC && number > 0 && number >= Number(values[SYSTOLIC]))
    return "RR dia ist nicht kleiner als RR sys.";
  return number !== 0 && isOutside(vital.plausible)
    ? `${vital.label} ${typed} ist ungewöhnlich. Stimmt der Wert?`
    : undefined;
}

/** The values as the record stores them. */
export function finished(values: FindingValues): FindingValues {
  const numbers = VITALS.flatMap(({ name }) => {
    const typed = values[name];
    return typeof typed === "string" ? [[name, decimal(typed)] as const] : [];
  });
  return { ...values, ...Object.fromEntries(numbers) };
}
