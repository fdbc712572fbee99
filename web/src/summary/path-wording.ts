/** Any path of the record, and any value on it, in plain words. */

import { isObject, textOr } from "../record/entry.ts";
import { textsOf } from "../record/events.ts";
import { readEvent, readInstant, type Rules } from "../record/index.ts";
import { readValue } from "../record/values.ts";
import { factNamed, findingNamed, listNamed, optionLabel, say } from "../record/vocabulary.ts";
import { formatDay } from "../time/index.ts";
import { sidesAt } from "./disputes.ts";
import { eventText, eventWords, termText } from "./event-wording.ts";
import { eachText, optionText } from "./finding-wording.ts";
import { distinct, joined, noted } from "./line.ts";
import { heldValue, hospitalWith } from "./stored.ts";
import type { RecordView } from "./view.ts";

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

const fieldNamed = ({ rulebook }: Rules, name: string) =>
  rulebook.fields.find((field) => field.name === name);

export const nameLabel = ({ rules }: RecordView, name: string): string =>
  (factNamed(name) ?? fieldNamed(rules, name))?.label ?? say("other-fact");

export function pathLabel(view: RecordView, path: string): string {
  const { scope, unit, name, item } = partsOf(path);
  if (scope === "event") {
    const latest = view.record
      .history(path)
      .flatMap(({ value }) => readEvent(value) ?? [])
      .at(-1);
    return latest ? eventWords(view.rules, latest).title : say("an-event");
  }
  const label = nameLabel(view, name);
  if (item !== undefined) return `${label}: ${nameText(view, name, item)}`;
  if (unit === undefined) return label;
  return noted(label, scope === "dispatch" ? say("for-unit", view.unitName(unit)) : view.unitName(unit));
}

/** A date of birth or an age, as the rulebook reads it. */
export function readAs(rules: Rules, name: "Geburtsdatum" | "Alter", text: string | undefined) {
  const index = rules.indexOf(name);
  const { key, text: uniform } =
    index === undefined ? { key: index, text: "" } : readValue(rules, index, text ?? "");
  return key === undefined ? undefined : { key, text: uniform };
}

export function monthsText(months: number): string {
  if (months < 2) return say(months === 0 ? "under-a-month" : "month");
  return months < 24 ? say("months", months) : say("years", Math.floor(months / 12));
}

/** One stored text of a fact, or of a field that is usually taken from the timeline. */
export function nameText(view: RecordView, name: string, text: string): string {
  const { rules, record } = view;
  const unknown = say("unknown-value", text);
  const time = () => (readInstant(text) === undefined ? unknown : view.timeOrNone(readInstant(text)));
  const fact = factNamed(name);
  if (!fact) {
    const field = fieldNamed(rules, name);
    const finding = findingNamed(field?.finding ?? undefined);
    if (finding) return optionText(finding, text);
    if (field?.format === "instant") return time();
    // The code for "no drug" is on no list, and so has no label.
    if (field?.default_provisional && text === field.default) return say("none");
    const term = rules.term(text);
    return (term?.field === name ? term : field?.codes.find(({ code }) => code === text))?.label ?? text;
  }
  if (name === "Geschlecht" && text === "00" && heldValue(record, "patient/sex-diverse") === true)
    return say("diverse");
  // MIND has no outcome for a death after a resuscitation.
  if (name === "RDVersorgung" && text === "01" && heldValue(record, "patient/KHAUF") === "01")
    return say("died-there", optionText(fact, text));
  if (name === "NummerZK") return hospitalWith(record, view.hospitals, text)?.name ?? optionText(fact, text);
  if (name === "pre-notification") return say("made");
  switch (fact.type) {
    case "instant":
      return time();
    case "term":
      return termText(rules, text);
    case "date":
      return formatDay(readAs(rules, "Geburtsdatum", text)?.text ?? unknown);
    case "age": {
      const months = readAs(rules, "Alter", text)?.key;
      return months === undefined ? unknown : say("estimated-age", monthsText(months));
    }
    default:
      return optionText(fact, text);
  }
}

export function valueText(view: RecordView, path: string, value: unknown): string {
  const { scope, name } = partsOf(path);
  if (value === null && scope === "event") return say("withdrawn");
  if (typeof value === "boolean") return say(value ? "yes" : "no");
  if (scope === "event") {
    const event = readEvent(value);
    return event
      ? `${view.timeOrNone(readInstant(event.at))} ${eventText(view.rules, event)}`
      : say("unknown-event");
  }
  if (name === "refusal" && isObject(value) && Array.isArray(value["refused"])) {
    const what = distinct(textsOf(value["refused"]).map((one) => optionLabel(listNamed("refused"), one)));
    const signer = optionLabel(listNamed("refusal-signers"), textOr(value["signer"]));
    return say(
      "refusal",
      joined(what, say("and")),
      view.timeOrNone(readInstant(textOr(value["at"]))),
      signer,
    );
  }
  return eachText(textsOf(value), (text) => nameText(view, name, text)) || say("cleared");
}

/** Each side of a conflict with the unit that first said it. */
export const disputeText = (view: RecordView, path: string): string =>
  sidesAt(view.record, path)
    .map(({ value, entries }) => noted(valueText(view, path, value), view.unitName(entries[0].unit)))
    .join(say("or"));

const COPIED_NAMES = ["vehicle-name", "station-name", "service-name"];

/** Whether a device writes the path by itself, to keep what somebody or something was called at the time. */
export const isCopiedName = (path: string): boolean =>
  path.startsWith("name/") || COPIED_NAMES.includes(partsOf(path).name);
