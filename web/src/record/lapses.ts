/** Which answers have lost their reason, by the vocabulary's `lapses`. */

import type { Lapse } from "../generated/Lapse.ts";
import { DAY } from "../time/zone.ts";
import type { CareRecord } from "./care-record.ts";
import { isObject } from "./entry.ts";
import { readEvent, textsOf } from "./events.ts";
import { readInstant } from "./instant.ts";
import { memoized } from "./memoized.ts";
import { VOCABULARY } from "./vocabulary.ts";

/** What a reason says for one unit. */
type Reason = "holds" | "gone" | "open";

/** Whether the path's value stays in the history, and reaches no reader and no export. */
export const hasLapsed = (record: CareRecord, path: string): boolean => lapsedIn(record).has(path);

const lapsedIn = memoized((record: CareRecord): ReadonlySet<string> => {
  const lapsed = new Set<string>();
  for (const lapse of VOCABULARY.lapses) {
    for (const name of lapse.facts) {
      const own = record.units.flatMap((unit) =>
        ["unit", "dispatch"].map((scope) => [`${scope}/${unit}/${name}`, [unit]] as const),
      );
      for (const [path, units] of [...own, [`patient/${name}`, record.units] as const]) {
        const value = record.value(path);
        if (value === undefined) continue;
        const isMeant =
          lapse.values.length === 0 || textsOf(value).some((text) => lapse.values.includes(text));
        // A record without units still has the patient's facts.
        if (isMeant && applies(record, lapsed, lapse, units.length > 0 ? units : [""])) lapsed.add(path);
      }
    }
  }
  for (const { name, site } of VOCABULARY.facts) {
    const severity = site ? record.text(`patient/${name}`) : undefined;
    if (severity !== undefined && !isTicked(record, `patient/Diagnose/${site?.of}-${severity}`))
      lapsed.add(`patient/${name}`);
  }
  return lapsed;
});

const pathsFor = (unit: string, name: string) => [
  `unit/${unit}/${name}`,
  `patient/${name}`,
  `dispatch/${unit}/${name}`,
];

function applies(record: CareRecord, lapsed: Set<string>, lapse: Lapse, units: readonly string[]): boolean {
  const name = lapse.with ?? lapse.while ?? "";
  const paths = units.flatMap((unit) => pathsFor(unit, name));
  if (lapse.with !== null) return paths.some((path) => lapsed.has(path));
  if (lapse.unless !== null && workedOut(record, lapse.unless) === "holds") return false;
  const reason = workedOut(record, name);
  if (reason) return reason === "gone";
  const fits = ({ value }: { value: unknown }) => textsOf(value).some((text) => lapse.in.includes(text));
  const isGoneFor = (unit: string) => {
    const answered = pathsFor(unit, name).find(
      (path) => !lapsed.has(path) && record.current(path).some(({ value }) => textsOf(value).length > 0),
    );
    // One side of a dispute may still be the reason.
    if (answered) return !record.isDisputed(answered) && !record.current(answered).some(fits);
    return lapse.needed || lapse.once;
  };
  return units.every(isGoneFor) && (!lapse.once || paths.some((path) => record.history(path).some(fits)));
}

/** A disputed tick counts. */
const isTicked = (record: CareRecord, path: string) =>
  record.current(path).some(({ value }) => value === true);

const isStep = ({ value }: { value: unknown }) =>
  isObject(value) && value["kind"] === "cpr" && readEvent(value) !== undefined;

function workedOut(record: CareRecord, name: string): Reason | undefined {
  const reason = (holds: boolean, held: boolean) => (holds ? "holds" : held ? "gone" : "open");
  if (name === "injured") {
    const injuries = VOCABULARY.injuries
      .map((term) => `patient/Diagnose/${term}`)
      .filter((path) => record.current(path).length > 0);
    return reason(
      injuries.some((path) => isTicked(record, path)),
      injuries.length > 0,
    );
  }
  if (name === "resuscitated") {
    const steps = record.entries.filter(isStep);
    const stated = record.text("patient/Reanimationssituation");
    const stands = steps.some(({ path }) => record.current(path).some(isStep));
    return reason(stated === "01" || stands, stated !== undefined || steps.length > 0);
  }
  if (name !== "onset-over-24h") return undefined;
  const onset = readInstant(record.text("patient/Symptombeginn") ?? "");
  return reason((record.began ?? NaN) - (onset ?? NaN) > DAY, false);
}
