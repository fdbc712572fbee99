/** What the chart shows, in time and in medical units. */

import {
  type CareEvent,
  type CareRecord,
  type FindingsEvent,
  memoized,
  readInstant,
  type Rules,
} from "../../record/index.ts";
import { HOUR, millis, MINUTE } from "../../time/index.ts";
import { courseOf } from "../../summary/course.ts";
import { drugKey, drugTotals } from "../../summary/drug-totals.ts";
import { perSelection } from "../../summary/per-selection.ts";
import type { RecordView } from "../../summary/view.ts";
import { doseText, eventWords, shortDrugName } from "../../summary/event-wording.ts";
import { findingLabel, measured } from "../../summary/finding-wording.ts";

/** An event this far from all others has a mistyped date, and would squeeze the mission into a line. */
const LONGEST_GAP = 3 * HOUR;
const SHORTEST_SPAN = 15 * MINUTE;
/** The time axis grows in steps, so that not every entry moves all that is drawn. */
const GROWS_BY = 5 * MINUTE;
const NUMBER_ROWS = [
  "Sauerstoffsaettigung",
  "Atemfrequenz",
  "EtCO2Wert",
  "GlasgowComaScale",
  "Schmerzempfinden",
];
const PHASES = [
  ["ZeitAnkunftPatientPatientenkontakt", "Kontakt"],
  ["ZeitTransportbeginn", "Transport"],
  ["ZeitUebergabePatient", "Übergabe"],
] as const;

interface Placed {
  at: number;
  event: CareEvent;
  disputed: boolean;
}

export interface Point {
  at: number;
  /** Missing where it could not be measured. */
  value: number | undefined;
  disputed: boolean;
}

/** The times at which one drug was given or one measure taken. */
export interface Track {
  kind: "drug" | "measure" | "cpr" | "shock";
  label: string;
  marks: { at: number; disputed: boolean }[];
}

export interface Series {
  from: number;
  to: number;
  pulse: Point[];
  pressure: (Point & { diastolic: number | undefined })[];
  rows: { label: string; points: Point[] }[];
  tracks: Track[];
  phases: { at: number; label: string }[];
  /** How many events lie too far from the rest to be drawn. */
  leftOut: number;
}

const chartedOf = (record: CareRecord): unknown[] => [
  ...courseOf(record).filter(({ event, state }) => event.kind !== "note" || state === "disputed"),
  ...record.units.flatMap((unit) => PHASES.map(([name]) => record.textFor(unit, name))),
];

/** Stays the same object while new entries leave the chart as it is. */
export const chartVersion = perSelection(chartedOf, () => ({}));

export function seriesOf(view: RecordView): Series | undefined {
  const { record, rules } = view;
  const all: Placed[] = [];
  for (const { versions, state, at: settled } of courseOf(record)) {
    const disputed = state === "disputed";
    for (const event of versions) {
      const at = disputed ? readInstant(event.at) : settled;
      if (at !== undefined && event.kind !== "note") all.push({ at, event, disputed });
    }
  }
  all.sort((a, b) => a.at - b.at);
  const events = largestCluster(all);
  const [first, last] = [events[0], events.at(-1)];
  if (!first || !last) return undefined;

  const findings = events.filter(({ event }) => event.kind === "findings");
  // The same few values come again and again.
  const points = (name: string) => {
    const numbers = new Map<unknown, number | undefined>();
    const found: (Point & { values: FindingsEvent["values"] })[] = [];
    for (const { at, event, disputed } of findings) {
      const text = event.kind === "findings" ? event.values[name] : undefined;
      if (text === undefined || event.kind !== "findings") continue;
      if (!numbers.has(text)) numbers.set(text, measured(rules, name, text));
      found.push({ at, disputed, value: numbers.get(text), values: event.values });
    }
    return found;
  };
  const phases = PHASES.flatMap(([name, label]) => {
    const times = view.units.map((unit) => millis(record.textFor(unit, name) ?? NaN));
    const near = times.filter((at) => at > first.at - HOUR && at < last.at + HOUR);
    return near.length > 0 ? [{ at: Math.min(...near), label }] : [];
  }).sort((a, b) => a.at - b.at);
  const from = Math.min(first.at, phases[0]?.at ?? Infinity);
  const end = Math.max(last.at, phases.at(-1)?.at ?? 0, from + SHORTEST_SPAN);
  return {
    from,
    to: Math.ceil(end / GROWS_BY) * GROWS_BY,
    pulse: points("Herzfrequenz"),
    pressure: points("SystolischerBlutdruck").map(({ at, value, disputed, values }) => ({
      at,
      value,
      disputed,
      diastolic: measured(rules, "diastolic-pressure", values["diastolic-pressure"]),
    })),
    rows: NUMBER_ROWS.map((name) => ({ label: findingLabel(rules, name), points: points(name) })).filter(
      (row) => row.points.length > 0,
    ),
    tracks: tracksOf(view, events),
    phases,
    leftOut: all.length - events.length,
  };
}

function largestCluster(events: readonly Placed[]): Placed[] {
  const clusters: Placed[][] = [];
  for (const event of events) {
    const open = clusters.at(-1);
    if (open && event.at - (open.at(-1)?.at ?? 0) <= LONGEST_GAP) open.push(event);
    else clusters.push([event]);
  }
  return clusters.reduce((largest, cluster) => (cluster.length > largest.length ? cluster : largest), []);
}

const titlesUnder = memoized((rules: Rules) =>
  memoized((event: CareEvent) => eventWords(rules, event).title),
);

function tracksOf(view: RecordView, events: readonly Placed[]): Track[] {
  const drugLabels = new Map(
    drugTotals(view.record).map(({ key, drug, given, total, disputed, withoutDose }) => {
      const [only, more] = given;
      const sum = `${given.length} Gaben${total && !withoutDose ? `, Σ ${total}` : ""}`;
      const amount = more ? sum : only && doseText({ ...only.event, route: "" });
      const name = shortDrugName(view.rules, drug);
      const dispute = disputed.length > 0 && (only ? "+ strittige Gabe" : "strittig");
      return [key, [name, amount, dispute].filter(Boolean).join(" ")];
    }),
  );
  const titleOf = titlesUnder(view.rules);
  const tracks = new Map<string, Track>();
  for (const { at, event, disputed } of events) {
    if (event.kind === "findings" || event.kind === "note") continue;
    const label = event.kind === "drug" ? (drugLabels.get(drugKey(event)) ?? "") : titleOf(event);
    const kind = event.kind === "cpr" && event.step === "shock" ? "shock" : event.kind;
    const track = tracks.get(label) ?? { kind, label, marks: [] };
    track.marks.push({ at, disputed });
    tracks.set(label, track);
  }
  return [...tracks.values()];
}
