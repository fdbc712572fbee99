/** Finds a dose that two crews may both have recorded. Only a person can say whether it was one or two. */

import { preparationOf } from "../record/beyond-mind.ts";
import { type CareEvent, type CareRecord, type DrugEvent, memoized } from "../record/index.ts";
import { MINUTE } from "../time/index.ts";
import { readDose } from "./dose.ts";
import { arrestPeriods, isWithin } from "./arrest.ts";
import { type CourseItem, courseOf, countingEvents } from "./course.ts";
import { byWriting } from "./disputes.ts";
import { perSelection } from "./per-selection.ts";

/** Crews write things down up to ten minutes late. */
const WINDOW = 10 * MINUTE;
/** In a resuscitation the same dose is given again after a few minutes, by either crew. */
const WINDOW_IN_ARREST = 2 * MINUTE;

type Dose = CourseItem<DrugEvent>;

/** In the order of writing, which no correction changes, so that every device withdraws the same one. */
export interface SameDose {
  first: Dose;
  second: Dose;
}

const bearsOnDoses = (event: CareEvent) =>
  event.kind === "findings" ? "EKGBefund" in event.values : event.kind === "drug" || event.kind === "cpr";

/** The doses, and the events that say whether they were given during an arrest. */
export const dosingOf = memoized((record: CareRecord) =>
  courseOf(record).filter(({ versions }) => versions.some(bearsOnDoses)),
);

export const sameDoses = perSelection(dosingOf, closestPairs);

function closestPairs(record: CareRecord): SameDose[] {
  const arrests = arrestPeriods(record);
  const doses = countingEvents(record, "drug").filter(({ state }) => state === "valid");
  const candidates: { pair: SameDose; apart: number }[] = [];
  doses.forEach((dose, index) => {
    const window = isWithin(arrests, dose.at) ? WINDOW_IN_ARREST : WINDOW;
    for (let next = index + 1, other = doses[next]; other; other = doses[++next]) {
      const apart = (other.at ?? NaN) - (dose.at ?? NaN);
      if (!(apart <= window)) break;
      if (!looksSame(dose, other)) continue;
      const inOrder = byWriting(dose.origin, other.origin) < 0;
      candidates.push({
        pair: inOrder ? { first: dose, second: other } : { first: other, second: dose },
        apart,
      });
    }
  });

  const paired = new Set<Dose>();
  return candidates
    .sort((a, b) => a.apart - b.apart)
    .flatMap(({ pair }) => {
      if (paired.has(pair.first) || paired.has(pair.second)) return [];
      paired.add(pair.first).add(pair.second);
      return [pair];
    });
}

function looksSame(a: Dose, b: Dose): boolean {
  if (a.event.term !== b.event.term || a.origin.unit === b.origin.unit) return false;
  const preparations = [a, b].map(({ event }) => preparationOf(event).trim().toLowerCase());
  if (new Set(preparations.filter(Boolean)).size > 1) return false;
  if (separateFrom(a).includes(b.path) || separateFrom(b).includes(a.path)) return false;
  const [one, other] = [readDose(a.event), readDose(b.event)];
  return !one || !other || (one.dimension === other.dimension && one.size === other.size);
}

function separateFrom({ event }: Dose): unknown[] {
  return "separate_from" in event && Array.isArray(event.separate_from) ? event.separate_from : [];
}

/** Withdraws the second entry. If only that one has the dose or the preparation, the first takes it over. */
export function asOneDose({ first, second }: SameDose): Record<string, unknown> {
  const addsDose = !readDose(first.event) && readDose(second.event);
  const addsPreparation =
    !preparationOf(first.event) && preparationOf(second.event) && readDose(second.event);
  if (!addsDose && !addsPreparation) return { [second.path]: null };
  return { [first.path]: { ...first.event, ...second.event, at: first.event.at }, [second.path]: null };
}

/** Written on the entry that `asOneDose` withdraws, so that crews who answer differently get a conflict. */
export function asTwoDoses({ first, second }: SameDose): Record<string, unknown> {
  return { [second.path]: { ...second.event, separate_from: [...separateFrom(second), first.path] } };
}
