/** When the patient had no circulation, and which findings that has overtaken. */

import { MINUTE } from "../time/zone.ts";
import type { CareRecord } from "./care-record.ts";
import { type CprStep, endsArrest, stepOf, type TimelineEvent } from "./events.ts";
import { memoized } from "./memoized.ts";
import { type Fact, findingNamed, isAmong, VOCABULARY } from "./vocabulary.ts";

/** A value from the last minute before a ROSC may well be the one that showed it. */
const NOTICED_WITHIN = MINUTE;

/** A time without circulation. */
export interface Arrest {
  /** The same as `end` if only the end was recorded. */
  start: TimelineEvent;
  /** A ROSC or the stop. It is missing while the arrest lasts. */
  end?: TimelineEvent;
  /** Somebody recorded a step of a resuscitation in it. */
  aided: boolean;
}

const hasSign = ({ event }: TimelineEvent, finding: Fact, signs: readonly string[]) =>
  event.kind === "findings" &&
  [event.values[finding.name] ?? []].flat().some((value) => isAmong(finding, value, signs));

/** Only a finding of the circulation shows an arrest: a patient with a pulse can be unconscious, too. */
const showing = (signs: "begins_arrest" | "arrest_signs") => {
  const findings = VOCABULARY.findings.filter(({ circulation }) => circulation);
  return memoized((item: TimelineEvent) =>
    findings.some((finding) => hasSign(item, finding, finding[signs])),
  );
};
const [beginsArrest, showsArrest] = [showing("begins_arrest"), showing("arrest_signs")];

/** Each begins with compressions, a shock or an arrest's rhythm, and ends with a ROSC or the stop. */
export const arrestsAmong = memoized((events: readonly TimelineEvent[]): readonly Arrest[] => {
  const all: Arrest[] = [];
  for (const item of events) {
    const [last, step] = [all.at(-1), stepOf(item.event)];
    const endedBy: CprStep | undefined = last?.end && stepOf(last.end.event);
    const end = endsArrest(item.event) ? item : undefined;
    if (last && !last.end) {
      if (step) Object.assign(last, { aided: true, end });
    } else if (step) {
      // The second crew's tap for the same end is no arrest of its own.
      if (step !== endedBy) all.push({ start: item, end, aided: true });
      // The asystole that is noted to confirm a death starts nothing.
    } else if (endedBy !== "stopped" && beginsArrest(item)) all.push({ start: item, aided: false });
  }
  return all;
});

export const arrestsOf = (record: CareRecord): readonly Arrest[] => arrestsAmong(record.timeline);

export const isInArrest = (arrests: readonly Arrest[], at: number | undefined): boolean =>
  at !== undefined && arrests.some(({ start, end }) => at >= start.at && at <= (end?.at ?? Infinity));

/** Whether the event's finding tells of a circulation that has since come back, or stopped. */
export function overtakenAmong(
  events: readonly TimelineEvent[],
  item: TimelineEvent,
  finding: string,
): "rosc" | "arrest" | undefined {
  const [fact, arrests] = [findingNamed(finding), arrestsAmong(events)];
  const last = arrests.at(-1);
  if (!last || !fact || !(fact.circulation || fact.arrest_signs.length > 0)) return undefined;
  const isLater = (other: TimelineEvent) =>
    other.at > item.at || (other.at === item.at && events.indexOf(other) > events.indexOf(item));
  const fitsArrest = showsArrest(item) || hasSign(item, fact, fact.arrest_signs);
  if (isLater(last.start) && !fitsArrest && last.end !== last.start) return "arrest";
  if (!fact.circulation) return undefined;
  const rosc = arrests.findLast(({ end }) => end && stepOf(end.event) === "rosc")?.end;
  return rosc && isLater(rosc) && (showsArrest(item) || rosc.at - item.at > NOTICED_WITHIN)
    ? "rosc"
    : undefined;
}

export const isOvertaken = (record: CareRecord, item: TimelineEvent, finding: string): boolean =>
  overtakenAmong(record.timeline, item, finding) !== undefined;
