/** Each finding's first and last value, of whichever crew. */

import type { FindingCourse } from "../generated/FindingCourse.ts";
import type { FindingReading } from "../generated/FindingReading.ts";
import type { SummaryLine } from "../generated/SummaryLine.ts";
import { overtakenAmong } from "../record/arrests.ts";
import { type CareEvent, memoized } from "../record/index.ts";
import { instantText } from "../record/instant.ts";
import { type Fact, findingNamed, isAmong, numberOf, say, VOCABULARY } from "../record/vocabulary.ts";
import { eventCorrection } from "./corrections.ts";
import { type CourseItem, courseOf } from "./course.ts";
import { findingWords } from "./finding-wording.ts";
import { distinct, joined, lineOf, pathsOf, toneOf } from "./line.ts";
import { ageOf } from "./patient.ts";
import type { RecordView } from "./view.ts";

/** An unknown age counts as an adult's. */
const ADULT_MONTHS = 40 * 12;

const wordsIn = memoized(({ versions }: CourseItem) =>
  versions.flatMap((event) => (event.kind === "findings" ? findingWords(event.values) : [])),
);

function isUnusual(finding: Fact, event: CareEvent, months: number): boolean {
  const [, low = -Infinity, high = Infinity] = finding.usual.find(([below]) => months < below) ?? [];
  return [(event.kind === "findings" && event.values[finding.name]) || []].flat().some((value) => {
    const number = numberOf(finding, value) ?? NaN;
    return isAmong(finding, value, finding.alert) || number < low || number > high;
  });
}

export function findingLine({ name, label, first, last }: FindingCourse): SummaryLine {
  const earlier =
    first?.text === last.text
      ? say("same-reading", first.note)
      : first !== null && say("first-reading", first.text, first.note);
  const notes = [last.note, earlier];
  const line = lineOf(name, label, last.text, notes, pathsOf(first ? [first, last] : [last]), last.tone);
  return { ...line, rank: findingNamed(name)?.rank ?? "usual" };
}

export const findingsOf = memoized((view: RecordView): FindingCourse[] => {
  const ends = new Map<string, [first: CourseItem, last: CourseItem]>();
  for (const item of courseOf(view.record).filter(({ at }) => at !== undefined))
    for (const { name } of wordsIn(item)) ends.set(name, [ends.get(name)?.[0] ?? item, item]);
  const months = ageOf(view)?.months ?? ADULT_MONTHS;
  return VOCABULARY.findings.flatMap((finding) => {
    const [[first, last], { name, label, group }] = [ends.get(finding.name) ?? [], finding];
    if (!first || !last) return [];
    const earlier = first === last ? null : reading(view, finding, first, months, false);
    return [{ name, label, group, first: earlier, last: reading(view, finding, last, months, true) }];
  });
});

function reading(
  view: RecordView,
  finding: Fact,
  item: CourseItem,
  months: number,
  isLast: boolean,
): FindingReading {
  const { timeline } = view.record;
  const all = wordsIn(item).flatMap(({ name, text }) => (name === finding.name ? [text] : []));
  const texts = distinct(all);
  // A dispute over another value of the same set leaves this one standing.
  const isDisputed = item.state !== "valid" && !(all.length === item.current.length && texts.length === 1);
  const placed = isLast ? timeline.findLast(({ path }) => path === item.path) : undefined;
  const overtaken = placed && overtakenAmong(timeline, placed, finding.name);
  const panel = finding.fhir?.panel;
  const together = VOCABULARY.findings.filter(
    (other) => other === finding || (panel && other.fhir?.panel === panel),
  );
  const notes = [
    view.timeOrNone(item.at),
    isDisputed && say("disputed"),
    overtaken && say(overtaken === "rosc" ? "before-rosc" : "before-arrest"),
    eventCorrection(view, item, finding.name),
  ];
  return {
    path: item.path,
    at: item.at === undefined ? null : instantText(item.at),
    text: joined(texts, say("or")),
    note: joined(notes, ", "),
    tone: overtaken
      ? "overtaken"
      : toneOf(
          isDisputed,
          together.some((part) => isUnusual(part, item.event, months)),
        ),
  };
}
