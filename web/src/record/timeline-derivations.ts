/** The derivations that read the events which a unit sees. */

import type { CprPart } from "../generated/CprPart.ts";
import type { ImpliedMeasure } from "../generated/ImpliedMeasure.ts";
import { MINUTE } from "../time/zone.ts";
import { overtakenAmong } from "./arrests.ts";
import { keyOf } from "./conditions.ts";
import type { Draft, Sourced } from "./draft.ts";
import {
  type CprEvent,
  type DrugEvent,
  type FindingsEvent,
  type MeasureEvent,
  ofKind,
  type TimelineEvent,
} from "./events.ts";
import { arranged, type Ranges, readValue, type Value, valueOfKey, within } from "./values.ts";

export interface Seen {
  events: readonly TimelineEvent[];
  findings: TimelineEvent<FindingsEvent>[];
  /** The same events, under each finding that they have. */
  byFinding: Map<string, TimelineEvent<FindingsEvent>[]>;
  measures: TimelineEvent<MeasureEvent>[];
  drugs: TimelineEvent<DrugEvent>[];
  cpr: TimelineEvent<CprEvent>[];
}

export function byKind(events: readonly TimelineEvent[]): Seen {
  const findings = ofKind(events, "findings");
  const byFinding: Seen["byFinding"] = new Map();
  for (const item of findings) {
    for (const name in item.event.values) {
      const known = byFinding.get(name);
      if (known) known.push(item);
      else byFinding.set(name, [item]);
    }
  }
  return {
    events,
    findings,
    byFinding,
    measures: ofKind(events, "measure"),
    drugs: ofKind(events, "drug"),
    cpr: ofKind(events, "cpr"),
  };
}

export const findingTexts = ({ event }: TimelineEvent<FindingsEvent>, name: string): string[] =>
  [event.values[name] ?? []].flat();

const fromEvent = (values: Value[], { id, path }: TimelineEvent): Sourced => ({
  values,
  origin: { kind: "events", events: [id] },
  path,
});

/** A value, and the event that gave it, if one did. */
interface Found<E extends TimelineEvent = TimelineEvent> {
  value: Value;
  item?: E;
}

function fromEvents(draft: Draft, index: number, found: Found[]): Sourced | undefined {
  if (found.length === 0) return undefined;
  const events = found.map(({ item }) => item?.id).filter((id) => id !== undefined);
  return {
    values: arranged(
      draft.rules.fieldAt(index),
      found.map(({ value }) => value),
    ),
    origin: events.length > 0 ? { kind: "events", events } : { kind: "derived" },
    path: found.find(({ value }) => value.fault)?.item?.path,
  };
}

export function pickFinding(
  draft: Draft,
  seen: Seen,
  index: number,
  which: "first-finding" | "handover-finding" | "latest-finding",
): Sourced | undefined {
  const name = draft.rules.fieldAt(index).finding ?? "";
  const { contact, handover, first_minutes, handover_minutes } = draft.rules.rulebook.projection;
  const candidates = seen.byFinding.get(name) ?? [];
  let picked = candidates.at(-1);
  if (which === "first-finding") {
    const start = keyOf(draft, contact) ?? 0;
    const next = candidates.find(({ at }) => at >= start);
    const soon = next && next.at <= start + first_minutes * MINUTE;
    picked = soon ? next : (candidates.findLast(({ at }) => at < start) ?? next);
  } else if (which === "handover-finding") {
    const end = keyOf(draft, handover);
    if (end === undefined || (picked && picked.at < end - handover_minutes * MINUTE)) return undefined;
    if (picked && overtakenAmong(seen.events, picked, name)) return undefined;
  }
  return picked && fromEvent(draft.read(index, findingTexts(picked, name)), picked);
}

export function measures(
  draft: Draft,
  seen: Seen,
  index: number,
  implied: ImpliedMeasure[],
): Sourced | undefined {
  const { rules } = draft;
  const { name } = rules.fieldAt(index);
  const found = seen.measures
    .filter(({ event }) => event.field === name)
    .map((item): Found => ({ value: readValue(rules, index, item.event.code), item }));
  for (const { finding, code, unless } of implied) {
    if (found.some(({ value: { text } }) => text === code || text === unless)) continue;
    if (isDocumented(draft, seen, finding)) found.push({ value: readValue(rules, index, code) });
  }
  return fromEvents(draft, index, found);
}

/** Whether anything other than "not documented" stands for the finding. */
function isDocumented(draft: Draft, seen: Seen, finding: string): boolean {
  return draft.rules.rulebook.fields.some((field, index) => {
    if (field.finding !== finding) return false;
    const counts = (values: readonly Value[] = []) => values.some(({ text }) => text !== field.default);
    return (
      counts(draft.values[index]) ||
      (seen.byFinding.get(finding) ?? []).some((item) =>
        counts(draft.read(index, findingTexts(item, finding))),
      )
    );
  });
}

export function drugs(draft: Draft, seen: Seen, index: number): Sourced | undefined {
  const { rules } = draft;
  const { derivations } = rules.rulebook.projection;
  const drugFields = derivations
    .filter(({ method }) => method.from === "drugs")
    .map(({ field }) => rules.fieldAt(field).name);
  const { name } = rules.fieldAt(index);
  const found: Required<Found<TimelineEvent<DrugEvent>>>[] = [];
  for (const item of seen.drugs) {
    const term = rules.term(item.event.term);
    if (term?.field === name) found.push({ value: readValue(rules, index, term.code), item });
    // A drug that belongs nowhere is reported once, on the first field for drugs.
    else if (name === drugFields[0] && !drugFields.includes(term?.field ?? "")) {
      found.push({ value: { text: item.event.term, fault: "unknown-term" }, item });
    }
  }
  const sourced = fromEvents(draft, index, found);
  return sourced && { ...sourced, terms: [...new Set(found.map(({ item }) => item.event.term))].sort() };
}

export function firstDrug(
  draft: Draft,
  seen: Seen,
  index: number,
  list: number,
  ranges: Ranges,
): Sourced | undefined {
  const { rules } = draft;
  const first = seen.drugs.find(({ event }) => {
    const term = rules.term(event.term);
    return term?.field === rules.fieldAt(list).name && within(ranges, Number(term.code));
  });
  return first && fromEvent([valueOfKey(rules.fieldAt(index), first.at)], first);
}

export function cpr(
  draft: Draft,
  seen: Seen,
  index: number,
  step: string,
  last: boolean,
  take: CprPart,
): Sourced | undefined {
  const item = seen.cpr.filter(({ event }) => event.step === step).at(last ? -1 : 0);
  if (!item) return undefined;
  if (take === "at") return fromEvent([valueOfKey(draft.rules.fieldAt(index), item.at)], item);
  const text = take === "by" ? item.event.by : take.code;
  return fromEvent(draft.read(index, text === undefined ? [] : [text]), item);
}
