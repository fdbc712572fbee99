import { type CareRecord, type DrugEvent, memoized } from "../record/index.ts";
import { preparationOf } from "../record/beyond-mind.ts";
import { readDose, isRate, sumText } from "./dose.ts";
import type { CourseItem } from "./course.ts";
import { perSelection } from "./per-selection.ts";
import { dosingOf, sameDoses } from "./same-dose.ts";
import { doseText } from "./event-wording.ts";

export interface DrugTotal {
  key: string;
  /** One of its events, to name it by. */
  drug: DrugEvent;
  /** The undisputed doses, oldest first. */
  given: CourseItem<DrugEvent>[];
  /** `350 µg`, or `500 ml + 2 g` where units cannot be converted. Empty if no dose is known. */
  total: string;
  /** The rate last noted for a running infusion. It is not part of the total. */
  rate: string | undefined;
  routes: { route: string; total: string }[];
  withoutDose: number;
  /** Not part of the total. */
  disputed: CourseItem[];
  /** The total may count one dose twice. */
  doubtful: boolean;
}

/** Two preparations of one class, such as ketamine and esketamine, must not be added up. */
export const drugKey = memoized(
  (drug: DrugEvent) => `${drug.term} ${preparationOf(drug).trim().toLowerCase()}`,
);

/** Per drug, in the order of the first doses. */
export const drugTotals = perSelection(dosingOf, totalsOf);

const totalText = sumText;

function totalsOf(record: CareRecord): DrugTotal[] {
  const byDrug = new Map<string, { drug: DrugEvent; items: Set<CourseItem> }>();
  for (const item of dosingOf(record)) {
    for (const drug of item.versions) {
      if (drug.kind !== "drug") continue;
      const group = byDrug.get(drugKey(drug)) ?? { drug, items: new Set() };
      group.items.add(item);
      byDrug.set(drugKey(drug), group);
    }
  }
  const doubtful = new Set(
    sameDoses(record).flatMap(({ first, second }) => [drugKey(first.event), drugKey(second.event)]),
  );
  return [...byDrug].map(([key, group]) => {
    const items = [...group.items];
    const given = items.filter((item): item is CourseItem<DrugEvent> => item.state === "valid");
    const events = given.map(({ event }) => event);
    const single = events.filter((event) => !isRate(event));
    const running = events.findLast(isRate);
    return {
      key,
      drug: group.drug,
      given,
      total: totalText(single),
      rate: running && doseText({ ...running, route: "" }),
      routes: [...new Set(events.map(({ route }) => route).filter(Boolean))].map((route) => ({
        route,
        total: totalText(single.filter((event) => event.route === route)),
      })),
      withoutDose: single.filter((event) => !readDose(event)).length,
      disputed: items.filter(({ state }) => state === "disputed"),
      doubtful: doubtful.has(key),
    };
  });
}
