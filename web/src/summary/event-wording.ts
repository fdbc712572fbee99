import { DRUG_ROUTES, NOTE_TOPICS, optionLabel, preparationOf } from "../record/beyond-mind.ts";
import { type CareEvent, type CprStep, describeValue, type DrugEvent, type Rules } from "../record/index.ts";
import { formatNumber } from "../time/index.ts";
import { findingWords } from "./finding-wording.ts";

export const CPR_LABELS: Record<CprStep, string> = {
  compressions: "Herzdruckmassage begonnen",
  shock: "Schock",
  rosc: "ROSC",
  stopped: "Reanimation beendet",
};

export interface EventWords {
  title: string;
  detail: string;
}

/** With the preparation, where the term only names a class. */
export function drugName(rules: Rules, drug: DrugEvent): string {
  const [label, preparation] = [rules.term(drug.term)?.label ?? drug.term, preparationOf(drug)];
  return preparation ? `${label}: ${preparation}` : label;
}

/** Where room is short, "Adrenalin (Epinephrin)" needs no second name. */
export const shortDrugName = (rules: Rules, drug: DrugEvent): string =>
  drugName(rules, drug).replace(/ \((Nor)?epinephrin\)/i, "");

/** `0,5 mg i.v.` */
export function doseText({
  dose,
  dose_unit,
  route,
}: Pick<DrugEvent, "dose" | "dose_unit" | "route">): string {
  const amount = dose === "" ? "Dosis fehlt" : `${formatNumber(dose)}\u00a0${dose_unit}`.trim();
  return `${amount} ${optionLabel(DRUG_ROUTES, route)}`.trim();
}

export function eventWords(rules: Rules, event: CareEvent): EventWords {
  switch (event.kind) {
    case "findings": {
      const items = findingWords(rules, event.values).map(({ label, text }) => `${label} ${text}`);
      return { title: "Befund", detail: items.join(" · ") };
    }
    case "measure":
      return { title: measureName(rules, event.field, event.code), detail: "" };
    case "drug":
      return { title: drugName(rules, event), detail: doseText(event) };
    case "cpr":
      return {
        title: CPR_LABELS[event.step],
        detail: event.by ? `durch ${describeValue(rules, "ZCHDM", event.by)}` : "",
      };
    case "note":
      return { title: event.topic ? optionLabel(NOTE_TOPICS, event.topic) : "Notiz", detail: event.text };
  }
}

/** "Sonstige", "Temperatur" and "keine" say nothing without their field. */
function measureName(rules: Rules, field: string, code: string): string {
  const name = describeValue(rules, field, code);
  const needsField = field === "Monitoring" || code === "98" || code === "00" || name === code;
  return needsField ? `${rules.field(field)?.label ?? field}: ${name}` : name;
}

export function eventText(rules: Rules, event: CareEvent): string {
  const { title, detail } = eventWords(rules, event);
  if (event.kind === "findings") return detail || title;
  return event.kind === "note" ? `${title}: ${detail}` : `${title} ${detail}`.trim();
}
