/** What the entry screens ask of a mission. All of it is reactive. */

import { device, type Mission } from "../../device/index.ts";
import {
  type CareEvent,
  type CareRecord,
  type Field,
  hasLapsed,
  memoized,
  ofKind,
  readEvent,
  type TimelineEvent,
  type UnitAssessment,
} from "../../record/index.ts";
import { factNamed } from "../../record/vocabulary.ts";
import { formatTime, type Moment } from "../../time/index.ts";

export const zoneOf = (mission: Mission): string => mission.rules.value.timeZone;

export const timeIn = (mission: Mission, moment: Moment): string => formatTime(moment, zoneOf(mission));

export const ownAssessment = (mission: Mission): UnitAssessment => mission.ownAssessment.value;

export const fieldOf = (mission: Mission, name: string): Field | undefined => mission.rules.value.field(name);

/** A path's value, unless it has lost its reason. */
export function holding(mission: Mission, path: string): unknown {
  const record = mission.record.value;
  const value = record.value(path);
  return value === undefined || hasLapsed(record, path) ? undefined : value;
}

export function holdingText(mission: Mission, path: string): string | undefined {
  const value = holding(mission, path);
  return typeof value === "string" ? value : undefined;
}

/** What was entered for this unit, for the patient, or by the control centre, and still holds. */
export const entered = (mission: Mission, name: string): string | undefined =>
  holdingText(mission, unitPath(mission, name)) ??
  holdingText(mission, `patient/${name}`) ??
  holdingText(mission, `dispatch/${mission.unit}/${name}`);

/** Whether someone has to enter it: a field with a "not documented" code fills itself. */
export const isRequired = (mission: Mission, name: string): boolean =>
  ownAssessment(mission).required.includes(name) && fieldOf(mission, name)?.default === null;

export const unitPath = (mission: Mission, name: string): string => `unit/${mission.unit}/${name}`;

/** The path that holds the field or its dispute now; failing that, the one that its scope names. */
export function pathOf(mission: Mission, name: string): string {
  const record = mission.record.value;
  const [own, shared] = [unitPath(mission, name), `patient/${name}`];
  const inUse = [own, shared].find((path) => record.isDisputed(path) || record.value(path) !== undefined);
  return inUse ?? ((factNamed(name) ?? fieldOf(mission, name))?.scope === "unit" ? own : shared);
}

/** How the rulebook derives the field, if it does. */
export function derivationOf(mission: Mission, name: string) {
  const rules = mission.rules.value;
  const index = rules.indexOf(name);
  return rules.rulebook.projection.derivations.find(({ field }) => field === index)?.method.from;
}

export type EventOf<K extends CareEvent["kind"]> = Extract<CareEvent, { kind: K }>;

const eventsByKind = memoized<CareRecord, Map<string, readonly TimelineEvent[]>>(() => new Map());

export function eventsOf<K extends CareEvent["kind"]>(mission: Mission, kind: K) {
  const record = mission.record.value;
  const known = eventsByKind(record);
  if (!known.has(kind)) known.set(kind, ofKind(record.timeline, kind));
  return known.get(kind) as readonly TimelineEvent<EventOf<K>>[];
}

export const notesOn = (mission: Mission, topic: string) =>
  eventsOf(mission, "note").filter(({ event }) => event.topic === topic);

/** The paths of disputed events of which some version matches. They are not on the timeline. */
export function disputedEvents(mission: Mission, matches: (event: CareEvent) => boolean): string[] {
  return mission.record.value.conflicts
    .filter(({ path }) => path.startsWith("event/"))
    .filter(({ versions }) => versions.flatMap(({ value }) => readEvent(value) ?? []).some(matches))
    .map(({ path }) => path);
}

/** `10:15 · NEF 1` */
export function whenAndWho(mission: Mission, { at, entry }: TimelineEvent): string {
  return `${timeIn(mission, at)} · ${device().unitName(entry.unit)}`;
}

/** Whether the crew has nothing more to do in it. */
export function isFinished(mission: Mission): boolean {
  return (
    mission.status.value?.state === "final" && mission.unsent.value.size === 0 && !mission.hasRefusals.value
  );
}
