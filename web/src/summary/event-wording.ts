import type { CareEvent, CprStep, DrugEvent, Rules } from "../record/index.ts";
import {
  listNamed,
  measureNamed,
  optionLabel,
  optionOf,
  preparationOf,
  say,
  topicNamed,
} from "../record/vocabulary.ts";
import { amountText } from "./dose.ts";
import { findingWords, optionText } from "./finding-wording.ts";
import { joined } from "./line.ts";

export const stepLabel = (step: CprStep): string => optionLabel(listNamed("cpr-steps"), step);

export interface EventWords {
  title: string;
  detail: string;
}

export const termText = (rules: Rules, term: string): string =>
  (listNamed("terms").find(({ value }) => value === term) ?? rules.term(term))?.label ??
  say("unknown-value", term);

/** With the preparation, where the term only names a class. */
export const drugName = (rules: Rules, drug: DrugEvent): string =>
  joined([termText(rules, drug.term), preparationOf(drug).trim()], ": ");

/** Where room is short, "Adrenalin (Epinephrin)" needs no second name. */
export const shortDrugName = (rules: Rules, drug: DrugEvent): string =>
  drugName(rules, drug).replace(/ \((Nor)?epinephrin\)/i, "");

/** `0,5 mg i.v.` */
export const doseText = (drug: Pick<DrugEvent, "dose" | "dose_unit" | "route">): string =>
  joined([amountText(drug), optionLabel(listNamed("routes"), drug.route)], " ");

export const helperText = (event: CareEvent): string =>
  listNamed("helpers").find(({ value }) => event.kind === "cpr" && value === event.by)?.label ?? "";

/** The kind of measure, and what was done. */
export function measureWords(field: string, code: string): [label: string, words: string] {
  const measure = measureNamed(field);
  return measure
    ? [measure.label, optionText(measure, code)]
    : [say("unknown-measure"), say("unknown-value", code)];
}

export function eventWords(rules: Rules, event: CareEvent): EventWords {
  switch (event.kind) {
    case "findings": {
      const items = findingWords(event.values).map(({ label, text }) => `${label} ${text}`);
      return { title: say("findings-event"), detail: items.join(" · ") };
    }
    case "measure": {
      const [{ field, code }, measure] = [event, measureNamed(event.field)];
      const [label, words] = measureWords(field, code);
      // "Sonstige", "Temperatur" and "keine" say nothing without their kind.
      const standsAlone =
        measure && !measure.labelled && optionOf(measure, code) && code !== "98" && code !== "00";
      return { title: standsAlone ? words : `${label}: ${words}`, detail: "" };
    }
    case "drug":
      return { title: drugName(rules, event), detail: doseText(event) };
    case "cpr":
      return { title: stepLabel(event.step), detail: helperText(event) };
    case "note":
      return { title: topicNamed(event.topic)?.label ?? say("note-event"), detail: event.text };
  }
}

export function eventText(rules: Rules, event: CareEvent): string {
  const { title, detail } = eventWords(rules, event);
  if (event.kind === "findings") return detail || title;
  return event.kind === "note" ? `${title}: ${detail}` : joined([title, detail], " ");
}
