/** What the protocol holds beyond MIND, with its German labels. None of it goes to the registry. */

export interface ExtraField {
  label: string;
  unit?: string;
  /** Stored value and label, in the order shown. Without them the value is text, or a number if it has a unit. */
  options?: readonly { value: string; label: string }[];
}

const options = (...pairs: [string, string][]) => pairs.map(([value, label]) => ({ value, label }));

/** The last word of an injury's diagnosis term. */
export const INJURY_SEVERITIES = options(
  ["leicht", "leicht"],
  ["mittel", "mittel"],
  ["schwer", "schwer"],
  ["toedlich", "tödlich"],
);

/** `patient/<key>` */
export const PATIENT_EXTRAS = {
  "family-name": { label: "Nachname" },
  "given-name": { label: "Vorname" },
  street: { label: "Straße und Hausnummer" },
  "postal-code": { label: "PLZ" },
  city: { label: "Wohnort" },
  insurer: { label: "Krankenkasse" },
  "insurance-number": { label: "Versichertennummer" },
  contact: { label: "Angehörige, Telefon" },
  weight: { label: "Gewicht", unit: "kg" },
  "destination-name": { label: "Name des Transportziels" },
  naca: {
    label: "NACA",
    options: options(
      ["1", "I geringfügig"],
      ["2", "II ambulant"],
      ["3", "III stationär"],
      ["4", "IV Lebensgefahr möglich"],
      ["5", "V akute Lebensgefahr"],
      ["6", "VI Reanimation"],
      ["7", "VII Tod"],
    ),
  },
  // A diagnosis names the region and the severity, but not the side.
  "injury-arm-right": { label: "Verletzung rechter Arm", options: INJURY_SEVERITIES },
  "injury-arm-left": { label: "Verletzung linker Arm", options: INJURY_SEVERITIES },
  "injury-leg-right": { label: "Verletzung rechtes Bein", options: INJURY_SEVERITIES },
  "injury-leg-left": { label: "Verletzung linkes Bein", options: INJURY_SEVERITIES },
} as const satisfies Record<string, ExtraField>;

/** `unit/<unit>/<key>` */
export const UNIT_EXTRAS = {
  "crew-names": { label: "Besatzung" },
  "handed-to": { label: "Übergeben an (Name)" },
} as const satisfies Record<string, ExtraField>;

/** MIND has no code for "divers": it is `patient/Geschlecht` 00 with `true` on this path. */
export const SEX_DIVERSE_PATH = "patient/sex-diverse";

const PUPIL = options(["narrow", "eng"], ["medium", "mittel"], ["wide", "weit"], ["irregular", "entrundet"]);
const LIGHT_REACTION = options(["prompt", "prompt"], ["sluggish", "träge"], ["none", "keine"]);

/** Keys of a findings event's `values`. */
export const FINDING_EXTRAS = {
  airway: {
    label: "Atemweg",
    options: options(
      ["clear", "frei"],
      ["at-risk", "gefährdet"],
      ["blocked", "verlegt"],
      ["secured", "gesichert"],
    ),
  },
  "diastolic-pressure": { label: "RR diastolisch", unit: "mmHg" },
  "pupil-right": { label: "Pupille rechts", options: PUPIL },
  "pupil-left": { label: "Pupille links", options: PUPIL },
  "light-reaction-right": { label: "Lichtreaktion rechts", options: LIGHT_REACTION },
  "light-reaction-left": { label: "Lichtreaktion links", options: LIGHT_REACTION },
  "gcs-eyes": {
    label: "Augen öffnen",
    options: options(["4", "spontan"], ["3", "auf Aufforderung"], ["2", "auf Schmerzreiz"], ["1", "nicht"]),
  },
  "gcs-verbal": {
    label: "Verbale Antwort",
    options: options(
      ["5", "orientiert"],
      ["4", "desorientiert"],
      ["3", "einzelne Wörter"],
      ["2", "Laute"],
      ["1", "keine"],
    ),
  },
  "gcs-motor": {
    label: "Motorische Antwort",
    options: options(
      ["6", "befolgt Aufforderung"],
      ["5", "gezielte Abwehr"],
      ["4", "ungezielte Abwehr"],
      ["3", "Beugesynergismen"],
      ["2", "Strecksynergismen"],
      ["1", "keine"],
    ),
  },
} as const satisfies Record<string, ExtraField>;

/** A note's `topic`. */
export const NOTE_TOPICS = options(
  ["history", "Anamnese"],
  ["allergies", "Allergien"],
  ["medication", "Dauermedikation"],
  ["conditions", "Vorerkrankungen"],
  ["course", "Verlauf"],
  ["handover", "Übergabe"],
  ["death", "Todesfeststellung"],
);

/** A drug event's further key: what was given, where the term only names a class. */
export const PREPARATION = "preparation";

export function preparationOf(drug: object): string {
  return PREPARATION in drug && typeof drug[PREPARATION] === "string" ? drug[PREPARATION] : "";
}

/** A drug's `dose_unit`. */
export const DOSE_UNITS = options(
  ["mg", "mg"],
  ["µg", "µg"],
  ["g", "g"],
  ["ml", "ml"],
  ["IE", "IE"],
  ["mmol", "mmol"],
  ["Hub", "Hub"],
  ["mg/h", "mg/h"],
  ["µg/min", "µg/min"],
  ["ml/h", "ml/h"],
);

/** A drug's `route`. */
export const DRUG_ROUTES = options(
  ["iv", "i.v."],
  ["io", "i.o."],
  ["im", "i.m."],
  ["sc", "s.c."],
  ["nasal", "nasal"],
  ["inhaled", "inhalativ"],
  ["oral", "oral"],
  ["sublingual", "sublingual"],
  ["buccal", "bukkal"],
  ["rectal", "rektal"],
);

/** An option's label, or the stored value itself if another program wrote one that we don't know. */
export function optionLabel(known: ExtraField["options"], value: string): string {
  return known?.find((option) => option.value === value)?.label ?? value;
}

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

export const REFUSED = options(["treatment", "Behandlung"], ["transport", "Transport"]);
export const REFUSAL_SIGNERS = options(
  ["patient", "Patient/in"],
  ["representative", "Vertretung"],
  ["witness", "Zeuge/in"],
);
export const SIGNATURE_BOX = { width: 600, height: 240 } as const;

export function isRefusal(value: unknown): value is Refusal {
  if (typeof value !== "object" || value === null) return false;
  const fields: Record<string, unknown> = { ...value };
  const texts = ["at", "statement", "signer", "signer_name", "signature"];
  return Array.isArray(fields["refused"]) && texts.every((key) => typeof fields[key] === "string");
}
