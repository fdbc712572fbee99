import type { Mission } from "../../device/index.ts";
import type { Fact } from "../../generated/Fact.ts";
import { factNamed, VOCABULARY } from "../../record/vocabulary.ts";
import { STATUS_TIMES } from "./status-times.ts";
import { derivationOf } from "./reading.ts";
import { isStep, type Step } from "./steps.ts";

export const LONG_AGO = "SymptombeginnVor24h";

/**
 * What each step's screen lays out by name. Any other fact is on the step that the vocabulary gives it. Without one it
 * opens in a sheet, and is under "Alle Felder".
 */
const LAID_OUT: readonly (readonly [Step, readonly string[]])[] = [
  [
    "uebergabe",
    [
      "RDVersorgung",
      "Fehleinsatz",
      "NummerZK",
      "AnmeldungPatient",
      "ZeitUebergabePatient",
      "OrtPatUeberg",
      "PersPatUeberg",
      "Einsatzbesonderheiten",
      "refusal",
      "handed-to",
    ],
  ],
  [
    "alarm",
    [
      "Primaerschluessel",
      "EinsatzArt",
      "Einsatzort",
      "NotarztNachgefordert",
      "crew-names",
      ...STATUS_TIMES.map(({ name }) => name),
    ],
  ],
  [
    "patient",
    [
      "family-name",
      "given-name",
      "Geburtsdatum",
      "Alter",
      "Geschlecht",
      "Symptombeginn",
      "SymptombeginnVor24h",
      "ExtremeAdipositas",
      "PreEmergencyStatus",
    ],
  ],
  ["voranmeldung", ["urgency"]],
  ["befunde", ["Diagnose", "Verletzungsmuster", "Unfallmechanismus", "Unfallhergang"]],
];

/** The sections whose facts a screen shows within its own cards. */
const HOSTED: Partial<Record<Step, readonly string[]>> = {
  patient: ["identity", "history", "administration"],
  befunde: ["event"],
};

const laidOutOn = (name: string) => LAID_OUT.find(([, names]) => names.includes(name))?.[0];

export function screenOf(name: string): Step | undefined {
  const declared = factNamed(name)?.step ?? undefined;
  return laidOutOn(name) ?? (isStep(declared) ? declared : undefined);
}

export const hasOwnCard = (step: Step, section: string): boolean => HOSTED[step]?.includes(section) ?? false;

export const factsOf = (step: Step, section: string): Fact[] =>
  VOCABULARY.facts.filter((fact) => fact.step === step && fact.section === section && !laidOutOn(fact.name));

/** A fact beyond MIND that stands by itself, so that its type says all about its control. */
export const isPlain = ({ mind, told_by, rank, type }: Fact): boolean =>
  !mind && told_by === null && rank !== "internal" && type !== "refusal";

/** The date of a mission follows from its alarm, and the onset is one question, so those are what a crew is asked. */
export const askedFor = (name: string): string =>
  name === "Einsatzdatum"
    ? "ZeitAlarm"
    : factNamed(name)?.told_by === "onset" && !laidOutOn(name)
      ? LONG_AGO
      : name;

/** The step whose badge counts a missing field. */
export function stepOf(mission: Mission, name: string): Step | undefined {
  const derivation = derivationOf(mission, name);
  if (derivation === "first-finding") return "befunde";
  if (derivation === "handover-finding") return "uebergabe";
  if (derivation === "measures" || derivation === "drugs" || derivation === "cpr") return "therapie";
  return screenOf(askedFor(name));
}
