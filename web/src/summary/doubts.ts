/** Finds what may be one event written more than once. Only a person can say whether it was. */

import type { Doubt } from "../generated/Doubt.ts";
import { compareText } from "../record/entry.ts";
import { endsArrest } from "../record/events.ts";
import {
  arrestsOf,
  type CareEvent,
  type CareRecord,
  isInArrest,
  memoized,
  readEvent,
  readInstant,
} from "../record/index.ts";
import { preparationOf, say, VOCABULARY } from "../record/vocabulary.ts";
import { type WrongClock, wrongClocks } from "./clocks.ts";
import { type CourseItem, courseOf, grouped } from "./course.ts";
import { isRate, readDose } from "./dose.ts";
import { eventWords } from "./event-wording.ts";
import { distinct, joined, pathsOf } from "./line.ts";
import { perSelection } from "./per-selection.ts";
import type { RecordView } from "./view.ts";

/** Each event is compared with so many later ones of its kind, which keeps the work linear. */
const NEIGHBOURS = 8;

type Pair = { one: CourseItem; other: CourseItem; apart: number };

/** Doses, measures and steps. */
export const treatmentOf = memoized((record: CareRecord) =>
  courseOf(record).filter(({ versions }) =>
    versions.some(({ kind }) => kind !== "findings" && kind !== "note"),
  ),
);

const found = perSelection(
  (view: RecordView) => [
    ...treatmentOf(view.record),
    ...arrestsOf(view.record).map(({ start }) => start),
    ...wrongClocks(view).map(({ unit, ahead }) => `${unit} ${ahead}`),
    view.wording,
  ],
  find,
);

export const doubtsOf = (view: RecordView): Doubt[] => found(view).all;
export const isDoubted = (view: RecordView, path: string): boolean => found(view).surplus.has(path);
/** Whether it would go if its doubt were one event. */
export const isSurplus = (view: RecordView, path: string): boolean => found(view).surplus.get(path) === true;

/** The kind under which the vocabulary has its window, and what must be the same. */
function kindOf(event: CareEvent): [string, string] | undefined {
  if (event.kind === "drug")
    return VOCABULARY.drugs.taken_before.includes(event.term) ? undefined : ["drug", event.term];
  if (event.kind === "measure") return ["measure", `${event.field} ${event.code}`];
  return event.kind === "cpr" ? [event.step, ""] : undefined;
}

const separateFrom = (event: CareEvent): unknown[] =>
  "separate_from" in event && Array.isArray(event.separate_from) ? event.separate_from : [];

function lookAlike({ event: a, path: ours }: CourseItem, { event: b, path: theirs }: CourseItem): boolean {
  if (separateFrom(a).includes(theirs) || separateFrom(b).includes(ours)) return false;
  if (a.kind === "cpr" && b.kind === "cpr" && a.by && b.by)
    return a.by === b.by || !VOCABULARY.doubts.outsiders.some((by) => by === a.by || by === b.by);
  const preparations = [a, b].map((event) => preparationOf(event).trim().toLowerCase()).filter(Boolean);
  const [one, other] = [readDose(a), readDose(b)];
  const isSameAmount = !one || !other || (one.dimension === other.dimension && one.size === other.size);
  return distinct(preparations).length < 2 && isRate(a) === isRate(b) && isSameAmount;
}

/** In milliseconds. */
function windowOf(record: CareRecord, kind: string, a: CourseItem, b: CourseItem): number {
  const { double_tap, two_crews } = VOCABULARY.doubts;
  if (a.origin.unit === b.origin.unit) return double_tap * 1000;
  const [arrests, from, to] = [
    arrestsOf(record),
    Math.min(a.at ?? 0, b.at ?? 0),
    Math.max(a.at ?? 0, b.at ?? 0),
  ];
  let name = kind === "drug" && isInArrest(arrests, from) ? "drug-in-arrest" : kind;
  if (a.event.kind === "cpr") {
    const near = arrests.filter(({ start }) => start.at < to).slice(-2);
    const turns = near.flatMap(({ start, end }) => (endsArrest(a.event) ? start : end) ?? []);
    // With the circulation's turn between them they are two, unless they are as close as one shock's taps.
    if (turns.some(({ at }) => from < at && at < to)) name = "shock";
  }
  return (two_crews[name] ?? 0) * 1000;
}

function pairsAmong(view: RecordView, kind: string, items: readonly CourseItem[]): Map<number, Pair> {
  const pairs = new Map<number, Pair>();
  const known = wrongClocks(view);
  // A clock may have been put right meanwhile, so the times are tried as written, too.
  for (const clocks of known.length > 0 ? [[], known] : [known]) {
    const aheadOf = ({ origin }: CourseItem) =>
      clocks.find(({ unit }: WrongClock) => unit === origin.unit)?.ahead ?? 0;
    const timed = items
      .map((item, index) => ({ item, index, at: (item.at ?? 0) - aheadOf(item) }))
      .sort((a, b) => a.at - b.at);
    timed.forEach(({ item: one, index, at }, place) => {
      for (const { item: other, ...next } of timed.slice(place + 1, place + 1 + NEIGHBOURS)) {
        const [key, apart] = [
          Math.min(index, next.index) * items.length + Math.max(index, next.index),
          next.at - at,
        ];
        if (!pairs.has(key) && apart <= windowOf(view.record, kind, one, other) && lookAlike(one, other))
          pairs.set(key, { one, other, apart });
      }
    });
  }
  return pairs;
}

/** Joins the closest pairs first, as long as each member of a group may be each other. */
function closestGroups(items: readonly CourseItem[], pairs: Map<number, Pair>): CourseItem[][] {
  const closest = [...pairs].sort(([a, ours], [b, theirs]) => ours.apart - theirs.apart || a - b);
  const partners = new Map(items.map((item) => [item, new Set<CourseItem>()]));
  for (const { one, other } of pairs.values()) {
    partners.get(one)?.add(other);
    partners.get(other)?.add(one);
  }
  const homes = new Map(items.map((item) => [item, [item]]));
  for (const [, { one, other }] of closest) {
    const [ours = [], theirs = []] = [homes.get(one), homes.get(other)];
    if (ours === theirs || !ours.every((a) => theirs.every((b) => partners.get(a)?.has(b)))) continue;
    ours.push(...theirs);
    for (const item of theirs) homes.set(item, ours);
  }
  return distinct([...homes.values()]).filter((group) => group.length > 1);
}

function find(view: RecordView) {
  const written = ({ origin }: CourseItem) => readInstant(origin.entered) ?? 0;
  const groups = grouped(view.record, kindOf)
    .flatMap(({ key: [kind], items }) => {
      const placed = items.filter(({ state, at }) => state === "valid" && at !== undefined);
      return closestGroups(placed, pairsAmong(view, kind, placed));
    })
    // No correction changes this order, so every device withdraws the same ones.
    .map((group) => group.sort((a, b) => written(a) - written(b) || compareText(a.path, b.path)))
    .sort((a, b) => (a[0]?.at ?? 0) - (b[0]?.at ?? 0));
  const surplus = new Map<string, boolean>();
  const all = groups.flatMap((group): Doubt[] => {
    const kept = group.find(({ event }) => readDose(event)) ?? group[0];
    if (!kept) return [];
    for (const { path } of group) surplus.set(path, path !== kept.path);
    const { title, detail } = eventWords(view.rules, kept.event);
    const each = group.map(({ at, origin }) =>
      say("doubt-event", view.timeOrNone(at), view.unitName(origin.unit)),
    );
    const what = joined([title, kept.event.kind === "drug" && detail], " ");
    return [
      { paths: pathsOf(group), text: say("doubt", what, group.length, distinct(each).join(say("and"))) },
    ];
  });
  return { all, surplus };
}

/** Withdraws all but the first. If only another has the dose or the preparation, the first takes it over. */
export function settleAsOne(
  record: CareRecord,
  { paths: [path = "", ...others] }: Doubt,
): Record<string, unknown> {
  const first = readEvent(record.value(path));
  const addsSomething = (event: CareEvent) =>
    first && readDose(event) && (!readDose(first) || (!preparationOf(first) && preparationOf(event)));
  const fuller = others.flatMap((other) => readEvent(record.value(other)) ?? []).find(addsSomething);
  return {
    ...(first && fuller && { [path]: { ...first, ...fuller, at: first.at } }),
    ...Object.fromEntries(others.map((other) => [other, null])),
  };
}

/** Written on the entries that `settleAsOne` withdraws, so that crews who answer differently get a conflict. */
export function settleAsSeparate(record: CareRecord, { paths }: Doubt): Record<string, unknown> {
  const settled = paths.flatMap((path, place) => {
    const event = readEvent(record.value(path));
    if (place === 0 || !event) return [];
    // The value is spread as it was stored, so that nothing but the mark differs.
    return [
      [
        path,
        { ...Object(record.value(path)), separate_from: [...separateFrom(event), ...paths.slice(0, place)] },
      ],
    ];
  });
  return Object.fromEntries(settled);
}
