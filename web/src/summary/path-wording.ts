/** Any path of the record, and any value on it, in the crew's words. */

import {
  type ExtraField,
  isRefusal,
  optionLabel,
  PATIENT_EXTRAS,
  REFUSAL_PATH,
  REFUSED,
  SEX_DIVERSE_PATH,
  UNIT_EXTRAS,
} from "../record/beyond-mind.ts";
import { describeValue, readEvent, readInstant } from "../record/index.ts";
import type { RecordView } from "./view.ts";
import { eventText, eventWords } from "./event-wording.ts";
import { extraText } from "./finding-wording.ts";

/** What a crew or the control centre notes about the alarm. */
export const ALARM_DETAILS = {
  "mission-number": { label: "Einsatznummer" },
  keyword: { label: "Stichwort" },
  "keyword-label": { label: "Meldebild" },
  address: { label: "Einsatzadresse" },
  destination: { label: "Ziel laut Alarm" },
  "alarm-text": { label: "Alarmtext" },
} as const satisfies Record<string, ExtraField>;

const EXTRAS = new Map<string, ExtraField>([
  ...Object.entries({ ...PATIENT_EXTRAS, ...UNIT_EXTRAS, ...ALARM_DETAILS }),
  ["leading-diagnosis", { label: "Führende Diagnose" }],
  ["pre-notification", { label: "Voranmeldung" }],
  [partsOf(SEX_DIVERSE_PATH).name, { label: "Geschlecht divers" }],
  [partsOf(REFUSAL_PATH).name, { label: "Verweigerung" }],
]);

interface PathParts {
  scope: string;
  unit?: string;
  name: string;
  /** The term or code of a tick. */
  item?: string;
}

export function partsOf(path: string): PathParts {
  const [scope = "", ...rest] = path.split("/");
  const unit = scope === "unit" || scope === "dispatch" ? rest.shift() : undefined;
  return { scope, unit, name: rest[0] ?? "", item: rest[1] };
}

/** The label of a MIND field or of a name beyond MIND. */
export function nameLabel({ rules }: RecordView, name: string): string {
  return rules.field(name)?.label ?? EXTRAS.get(name)?.label ?? name;
}

export function pathLabel(view: RecordView, path: string): string {
  const { scope, unit, name, item } = partsOf(path);
  if (scope === "event") {
    const versions = view.record.history(path).map(({ value }) => readEvent(value));
    const latest = versions.findLast((event) => event !== undefined);
    return latest ? eventWords(view.rules, latest).title : "Eintrag im Verlauf";
  }
  const label = nameLabel(view, name);
  if (item !== undefined) return `${label}: ${describeValue(view.rules, name, item)}`;
  if (unit === undefined) return label;
  return `${label} (${scope === "dispatch" ? "Leitstelle für " : ""}${view.unitName(unit)})`;
}

/** One stored text of a field, a term or a name beyond MIND. */
export function nameText(view: RecordView, name: string, text: string): string {
  const { rules, record, names } = view;
  if (name === "leading-diagnosis") return describeValue(rules, "Diagnose", text);
  if (name === "pre-notification") return "angelegt";
  if (name === "Geschlecht" && text === "00" && record.value(SEX_DIVERSE_PATH) === true) return "divers";
  // MIND has no outcome for a death after a resuscitation, and "ambulant" alone would mislead a reader.
  if (name === "RDVersorgung" && text === "01" && record.text("patient/KHAUF") === "01")
    return `${describeValue(rules, name, text)}, dort verstorben`;
  const hospital = name === "NummerZK" && names.hospitals.find(({ nummer_zk }) => nummer_zk === text);
  if (hospital) return hospital.name;
  const field = rules.field(name);
  // The code for "no drug" is on no list, and so has no label.
  if (field?.default_provisional && text === field.default) return "keine";
  const instant = field?.format === "instant" ? readInstant(text) : undefined;
  if (instant !== undefined) return view.time(instant);
  const extra = EXTRAS.get(name);
  return extra ? extraText(extra, text) : describeValue(rules, name, text);
}

export function valueText(view: RecordView, path: string, value: unknown): string {
  const { scope, name } = partsOf(path);
  if (value === null) return scope === "event" ? "zurückgezogen" : "keine Angabe";
  if (typeof value === "boolean") return value ? "ja" : "nein";
  if (scope === "event") {
    const event = readEvent(value);
    return event ? `${view.time(event.at)} ${eventText(view.rules, event)}` : "unbekannte Art von Eintrag";
  }
  if (isRefusal(value)) {
    const refused = value.refused.map((what) => optionLabel(REFUSED, what)).join(" und ");
    return `${refused} abgelehnt, ${view.time(value.at)}, unterschrieben von ${value.signer_name || "–"}`;
  }
  const textOf = (part: unknown) => (typeof part === "string" ? part : JSON.stringify(part));
  return [value]
    .flat()
    .map((part) => nameText(view, name, textOf(part)))
    .join(", ");
}
