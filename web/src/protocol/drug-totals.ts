import type { CareRecord, DrugEvent } from "../record/index.ts";
import { amountOf, amountText, isRate, sums } from "./amount.ts";
import { type CourseItem, courseOf } from "./course.ts";
import { sameDoses } from "./same-dose.ts";
import { doseText } from "./wording/events.ts";

export interface DrugTotal {
  term: string;
  /** The undisputed doses, oldest first. */
  given: CourseItem<DrugEvent>[];
  /** `350 µg`, or `500 ml + 2 g` where units cannot be converted. Empty if no dose is known. */
  total: string;
  /** The rate last noted for a running infusion. It is not part of the total. */
  rate: string | undefined;
  routes: string[];
  withoutDose: number;
  /** Not part of the total. */
  disputed: CourseItem[];
  /** The total may count one dose twice. */
  doubtful: boolean;
}

/** Per drug, in the order of the first doses. */
export function drugTotals(record: CareRecord): DrugTotal[] {
  const byTerm = new Map<string, CourseItem[]>();
  for (const item of courseOf(record)) {
    const terms = new Set(item.versions.flatMap((event) => (event.kind === "drug" ? [event.term] : [])));
    for (const term of terms) byTerm.set(term, [...(byTerm.get(term) ?? []), item]);
  }
  const doubtful = new Set(sameDoses(record).map(({ first }) => first.event.term));
  return [...byTerm].map(([term, items]) => {
    const given = items.filter((item): item is CourseItem<DrugEvent> => item.state === "valid");
    const events = given.map(({ event }) => event);
    const amounts = events.filter((event) => !isRate(event)).map(amountOf);
    const known = amounts.filter((amount) => amount !== undefined);
    const running = events.findLast(isRate);
    return {
      term,
      given,
      total: sums(known).map(amountText).join(" + "),
      rate: running && doseText({ ...running, route: "" }),
      routes: [...new Set(events.map(({ route }) => route).filter(Boolean))],
      withoutDose: amounts.length - known.length,
      disputed: items.filter(({ state }) => state === "disputed"),
      doubtful: doubtful.has(term),
    };
  });
}
