/** What the chart shows, in time and in medical units. */

import {
  type CareEvent,
  type DrugEvent,
  type FindingsEvent,
  memoized,
  readInstant,
  type Rules,
  stepOf,
} from "../../record/index.ts";
import { say } from "../../record/vocabulary.ts";
import { HOUR, millis, MINUTE } from "../../time/index.ts";
import { courseOf } from "../../summary/course.ts";
import { isDoubted } from "../../summary/doubts.ts";
import { drugKey } from "../../summary/drugs.ts";
import { doubtsOf, drugTotalsOf, resuscitationOf } from "../../summary/index.ts";
import { perSelection } from "../../summary/per-selection.ts";
import type { RecordView } from "../../summary/view.ts";
import { eventWords, shortDrugName } from "../../summary/event-wording.ts";
import { findingLabel, measured } from "../../summary/finding-wording.ts";
import type { Arrest } from "./stretches.ts";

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
  path: string;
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
  /** One that is doubted is drawn like one that is disputed. */
  marks: { at: number; disputed: boolean }[];
}

export interface Series {
  from: number;
  to: number;
  pulse: Point[];
  pressure: (Point & { diastolic: number | undefined })[];
  rows: { label: string; points: Point[] }[];
  tracks: Track[];
  arrests: Arrest[];
  phases: { at: number; label: string }[];
  /** How many events lie too far from the rest to be drawn. */
  leftOut: number;
}

const chartedOf = (view: RecordView): unknown[] => [
  ...courseOf(view.record).filter(({ event, state }) => event.kind !== "note" || state === "disputed"),
  ...view.units.flatMap((unit) => PHASES.map(([name]) => view.record.textFor(unit, name))),
  resuscitationOf(view).text,
  drugTotalsOf(view),
  doubtsOf(view),
  view.wording,
];

/** Stays the same object while new entries leave the chart as it is. */
export const chartVersion = perSelection(chartedOf, () => ({}));

export function seriesOf(view: RecordView): Series | undefined {
  const { record } = view;
  const all: Placed[] = [];
  for (const { path, versions, state, at: settled } of courseOf(record)) {
    const disputed = state === "disputed";
    for (const event of versions) {
      const at = disputed ? readInstant(event.at) : settled;
      if (at !== undefined && event.kind !== "note") all.push({ path, at, event, disputed });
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
      if (!numbers.has(text)) numbers.set(text, measured(name, text));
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
  // Of an arrest whose beginning is unknown, only the end is drawn.
  const arrests = resuscitationOf(view)
    .arrests.map((arrest) => ({
      from: millis(arrest.from ?? arrest.to ?? NaN),
      to: arrest.to ? millis(arrest.to) : Infinity,
    }))
    .filter((arrest) => arrest.from <= end && arrest.to >= from);
  return {
    from,
    to: Math.ceil(end / GROWS_BY) * GROWS_BY,
    arrests,
    pulse: points("Herzfrequenz"),
    pressure: points("SystolischerBlutdruck").map(({ at, value, disputed, values }) => ({
      at,
      value,
      disputed,
      diastolic: measured("diastolic-pressure", values["diastolic-pressure"]),
    })),
    rows: NUMBER_ROWS.map((name) => ({ label: findingLabel(name), points: points(name) })).filter(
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

/** `Morphin 2 Gaben, Σ 5 mg`. A count is left out where it is not certain. */
function drugLabel(view: RecordView, drug: DrugEvent, own: readonly Placed[]): string {
  const name = shortDrugName(view.rules, drug);
  const title = eventWords(view.rules, drug).title.toLowerCase();
  const found = drugTotalsOf(view).find((one) => one.name.toLowerCase() === title);
  if (!found) return name;
  const { total, rate, line, paths } = found;
  const isPlain = line.tone === "plain" && !rate;
  if (paths.length > 1 && isPlain) return `${name} ${paths.length} Gaben, Σ ${total}`;
  const isDisputed = own.some(({ disputed }) => disputed) && line.value !== say("disputed");
  return `${name} ${paths.length > 1 && total ? "Σ " : ""}${line.value}${isDisputed ? " + strittige Gabe" : ""}`;
}

function tracksOf(view: RecordView, events: readonly Placed[]): Track[] {
  const titleOf = titlesUnder(view.rules);
  const groups = new Map<string, { event: CareEvent; own: Placed[] }>();
  for (const placed of events) {
    const { event } = placed;
    if (event.kind === "findings") continue;
    const key = drugKey(event)?.join(" ") ?? titleOf(event);
    const group = groups.get(key) ?? { event, own: [] };
    group.own.push(placed);
    groups.set(key, group);
  }
  return [...groups.values()].map(({ event, own }) => {
    const label = event.kind === "drug" ? drugLabel(view, event, own) : titleOf(event);
    const doubted = own.some(({ path }) => isDoubted(view, path));
    return {
      kind:
        stepOf(event) === "shock"
          ? "shock"
          : event.kind === "drug" || event.kind === "cpr"
            ? event.kind
            : "measure",
      label: doubted ? `${label}, ${say("doubted")}` : label,
      marks: own.map(({ at, path, disputed }) => ({ at, disputed: disputed || isDoubted(view, path) })),
    };
  });
}
