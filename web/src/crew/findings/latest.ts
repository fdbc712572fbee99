import type { Mission } from "../../device/index.ts";
import { type FindingsEvent, isOvertaken, type TimelineEvent } from "../../record/index.ts";
import { findingNamed } from "../../record/vocabulary.ts";
import { millis, MINUTE } from "../../time/index.ts";
import { derivationOf, entered, eventsOf, ownAssessment } from "../mission/reading.ts";
import { HANDOVER } from "../mission/status-times.ts";
import { DIASTOLIC, GCS, GCS_PARTS, isVital, PUPILS, SYSTOLIC } from "./catalogue.ts";

export interface Reading {
  value: string | string[];
  source: TimelineEvent<FindingsEvent>;
  /** An arrest or a ROSC has come since. */
  overtaken: boolean;
}

export type Latest = Record<string, Reading>;

/** Findings that only make sense from one measurement: an old diastolic pressure does not go with a new systolic one. */
const TOGETHER: readonly (readonly string[])[] = [[SYSTOLIC, DIASTOLIC], [GCS, ...GCS_PARTS], PUPILS];

/** How long a value may stand for the handover's without being taken again. */
const FRESH_FOR = 10 * MINUTE;

/** Each finding's last value, of either crew. */
export function latestFindings(mission: Mission): Latest {
  const latest = new Map<string, Omit<Reading, "overtaken">>();
  for (const source of eventsOf(mission, "findings")) {
    const { values } = source.event;
    for (const group of TOGETHER)
      if (group.some((name) => name in values)) group.forEach((name) => latest.delete(name));
    for (const [name, value] of Object.entries(values)) latest.set(name, { value, source });
  }
  const record = mission.record.value;
  return Object.fromEntries(
    [...latest].map(([name, last]) => [name, { ...last, overtaken: isOvertaken(record, last.source, name) }]),
  );
}

const handoverFields = (mission: Mission) =>
  mission.rules.value.rulebook.fields.filter(
    ({ name }) => derivationOf(mission, name) === "handover-finding",
  );

/** The last values of what the handover findings consist of. */
export function lastForHandover(mission: Mission): Latest {
  const asked = handoverFields(mission)
    .flatMap(({ finding }) => finding ?? [])
    .flatMap((name) => TOGETHER.find((group) => group.includes(name)) ?? name);
  // Breathing and consciousness from before an arrest or a ROSC say as little as the pulse does.
  const record = mission.record.value;
  const last = Object.entries(latestFindings(mission)).filter(([name]) => asked.includes(name));
  return Object.fromEntries(
    last.map(([name, reading]) => [
      name,
      { ...reading, overtaken: reading.overtaken || isOvertaken(record, reading.source, SYSTOLIC) },
    ]),
  );
}

/** Whether findings that are dated `at` may start from it. */
export const isFresh = ({ source, overtaken }: Reading, at: number): boolean =>
  !overtaken && Math.abs(at - source.at) <= FRESH_FOR;

/** What a crew can find unchanged by looking again. A number has to be read off anew, and E is not asked for. */
export const canBeUnchanged = (name: string, { overtaken }: Reading): boolean =>
  !overtaken && !isVital(name) && findingNamed(name)?.group !== "E";

/**
 * Once the handover is past, its findings are dated to it. If a measurement from the minutes after it counts as
 * the handover's, they are dated to that, or measuring again would lose to it.
 */
export function handoverFindingsTime(mission: Mission): string | undefined {
  const handover = entered(mission, HANDOVER);
  if (!handover || !(millis(handover) <= Date.now())) return undefined;
  const counting = handoverFields(mission).flatMap(({ name }) => {
    const origin = ownAssessment(mission).fields[name]?.origin;
    return origin?.kind === "events" ? origin.events : [];
  });
  const last = eventsOf(mission, "findings").findLast(({ id }) => counting.includes(id));
  return last && last.at > millis(handover) ? last.event.at : handover;
}
