import type { Mission } from "../../device/index.ts";
import { STATUS_TIMES } from "./status-times.ts";
import { derivationOf } from "./reading.ts";
import type { Step } from "./steps.ts";

export const LONG_AGO = "SymptombeginnVor24h";

/** The fields that each step lays out. A field that is not here opens in a sheet, and is under "Alle Felder". */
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
      "Geburtsdatum",
      "Alter",
      "Geschlecht",
      "Symptombeginn",
      "SymptombeginnVor24h",
      "ExtremeAdipositas",
      "PreEmergencyStatus",
    ],
  ],
  [
    "patient",
    [
      "family-name",
      "given-name",
      "street",
      "postal-code",
      "city",
      "insurer",
      "insurance-number",
      "contact",
      "weight",
    ],
  ],
  ["befunde", ["Diagnose", "Verletzungsmuster", "Unfallmechanismus", "Unfallhergang", "naca"]],
];

export const screenOf = (name: string): Step | undefined =>
  LAID_OUT.find(([, names]) => names.includes(name))?.[0];

/** The date of a mission follows from its alarm, so that is what a crew is asked for. */
export const askedFor = (name: string): string => (name === "Einsatzdatum" ? "ZeitAlarm" : name);

/** The step whose badge counts a missing field. */
export function stepOf(mission: Mission, name: string): Step | undefined {
  const derivation = derivationOf(mission, name);
  if (derivation === "first-finding") return "befunde";
  if (derivation === "handover-finding") return "uebergabe";
  if (derivation === "measures" || derivation === "drugs") return "therapie";
  return screenOf(askedFor(name));
}
