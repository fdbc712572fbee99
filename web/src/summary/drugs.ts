/** How much of each drug all crews have given, and what is not in that sum. */

import type { DrugTotal } from "../generated/DrugTotal.ts";
import type { CareEvent } from "../record/index.ts";
import { preparationOf, say, VOCABULARY } from "../record/vocabulary.ts";
import { marked } from "./corrections.ts";
import { type CourseItem, type Group, grouped } from "./course.ts";
import { isRate, readDose, sumText } from "./dose.ts";
import { doubtsOf, isDoubted, isSurplus, treatmentOf } from "./doubts.ts";
import { eventWords } from "./event-wording.ts";
import { distinct, either, joined, lineOf, pathsOf, toneOf } from "./line.ts";
import { disputeText } from "./path-wording.ts";
import { deathOf } from "./patient.ts";
import { perSelection } from "./per-selection.ts";
import type { RecordView } from "./view.ts";

/** Two preparations of one class, such as ketamine and esketamine, must not be added up. */
export const drugKey = (event: CareEvent): [string, string] | undefined =>
  event.kind === "drug" && !VOCABULARY.drugs.taken_before.includes(event.term)
    ? [event.term, preparationOf(event).trim().toLowerCase()]
    : undefined;

/** In the order of the first doses. It stays the same list while new entries leave it as it is. */
export const drugTotalsOf = perSelection(
  (view: RecordView) => [
    ...treatmentOf(view.record),
    view.wording,
    doubtsOf(view),
    deathOf(view) === undefined,
  ],
  (view): DrugTotal[] => grouped(view.record, drugKey).map((group) => totalOf(view, group)),
);

function totalOf(view: RecordView, { key: [term], first, items }: Group): DrugTotal {
  const name = eventWords(view.rules, first).title;
  const doseOf = ({ event }: CourseItem) => eventWords(view.rules, event).detail;
  const sumOf = (some: CourseItem[]) => sumText(some.map(({ event }) => event));
  const time = (item: CourseItem) => marked(view, item, view.timeOrNone(item.at));
  // The dose comes first: in "10:11 1 mg" the numbers would run together.
  const told = (when: string) => (item: CourseItem) =>
    marked(view, item, `${doseOf(item)} ${say(when, view.timeOrNone(item.at))}`);

  const [valid, disputed] = [
    items.filter(({ state }) => state === "valid"),
    items.filter(({ state }) => state !== "valid"),
  ];
  const [rates, doses] = [
    valid.filter(({ event }) => isRate(event)),
    valid.filter(({ event }) => !isRate(event)),
  ];
  const certain = doses.filter(({ path }) => !isSurplus(view, path));
  const surplus = doses.length - certain.length;
  const total = either(sumOf(certain), sumOf(doses), surplus);
  const last = rates.at(-1);
  const rate = last
    ? { path: last.path, text: doseOf(last), running: !deathOf(view) && readDose(last.event)?.size !== 0n }
    : null;

  const count = either(certain.length, doses.length, surplus);
  const [text = "", ...otherTexts] = distinct(doses.map(doseOf));
  const undosed = doses.filter(({ event }) => !readDose(event)).length;
  const doubted = valid.some(({ path }) => isDoubted(view, path));
  let [value, given] = [text, doses.map(time).join(", ")];
  if (doses.length > 1 && otherTexts.length === 0 && undosed === 0)
    [value, given] = [total, say("equal-doses", count, text, given)];
  else if (doses.length > 1) {
    value = joined([total, undosed > 0 && say("without-dose", undosed)], " + ");
    given = say("doses", count, doses.map(told("dose-at")).join(", "));
  }
  value = joined([value, rate !== null && say(rate.running ? "rate" : "rate-ended", rate.text)], ", ");
  const notes = [
    doubted && say("doubted"),
    given,
    rates.map(rates.length === 1 ? (item) => say("since", time(item)) : told("since")).join(", "),
    ...disputed.map(({ path }) => say("not-counted", disputeText(view, path))),
  ];
  const tone = toneOf(doubted || undosed > 0 || disputed.length > 0);
  const line = lineOf(term, name, value || say("disputed"), notes, pathsOf(items), tone);
  return { term, name, total, rate, paths: pathsOf(items), line };
}
