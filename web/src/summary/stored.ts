/** The record without the answers that have lapsed, and whose answer counts for a unit or for the patient. */

import type { NamedHospital } from "../generated/NamedHospital.ts";
import { isObject } from "../record/entry.ts";
import { textsOf } from "../record/events.ts";
import { type CareRecord, hasLapsed } from "../record/index.ts";
import { factNamed, optionOf, say } from "../record/vocabulary.ts";

/** No patient has more. Each repeats the patient's answers, and an entry can invent one. */
const MOST_UNITS = 24;

export const unitsOf = (record: CareRecord) => record.units.slice(0, MOST_UNITS);

export function heldValue(record: CareRecord, path: string): unknown {
  const value = record.value(path);
  return value === undefined || hasLapsed(record, path) || textsOf(value).length === 0 ? undefined : value;
}

export const speaks = (record: CareRecord, path: string): boolean =>
  record.isDisputed(path) || heldValue(record, path) !== undefined;

/** The unit's own answer, else the patient's, else the control centre's. */
export const sourceOf = (record: CareRecord, unit: string, name: string): string | undefined =>
  [`unit/${unit}/${name}`, `patient/${name}`, `dispatch/${unit}/${name}`].find((path) =>
    speaks(record, path),
  );

/** The patient's answer, else the first unit's. */
export const patientSource = (record: CareRecord, name: string): string | undefined =>
  speaks(record, `patient/${name}`)
    ? `patient/${name}`
    : unitsOf(record)
        .map((unit) => sourceOf(record, unit, name))
        .find(Boolean);

export function textsAt(record: CareRecord, path: string | undefined): string[] {
  const value = path === undefined ? undefined : heldValue(record, path);
  if (value === undefined || isObject(value)) return [];
  return typeof value === "boolean" ? [String(value)] : textsOf(value);
}

export const patientTexts = (record: CareRecord, name: string): string[] =>
  textsAt(record, patientSource(record, name));

/** The values that are ticked or in dispute. */
export function ticksOf(record: CareRecord, name: string): string[] {
  const prefix = `patient/${name}/`;
  return record
    .paths(prefix)
    .filter((path) => record.current(path).some(({ value }) => value === true))
    .map((path) => path.slice(prefix.length));
}

/** Numbers are shared and change, so a name that was stored with the choice goes first. */
export function hospitalWith(record: CareRecord, known: readonly NamedHospital[], number: string) {
  if (number === "000000000") return undefined;
  const [typed] = patientTexts(record, "destination-name");
  const stored = record.paths("name/hospital/").flatMap((path): NamedHospital[] => {
    const value = record.current(path)[0]?.value;
    if (!isObject(value) || typeof value["name"] !== "string" || typeof value["number"] !== "string")
      return [];
    return [{ id: path.slice("name/hospital/".length), name: value["name"], number: value["number"] }];
  });
  const lists = [stored, known].map((all) => all.filter((hospital) => hospital.number === number));
  const fact = factNamed("NummerZK");
  const general = fact && optionOf(fact, number)?.label;
  return (
    lists.flat().find(({ name }) => name === typed) ??
    lists.find((list) => list.length === 1 && !general)?.[0] ?? {
      id: null,
      name: typed ?? general ?? say("numbered-hospital", number),
      number,
    }
  );
}
