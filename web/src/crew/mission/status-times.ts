import type { Mission, WriteOptions } from "../../device/index.ts";
import { HOUR, millis, toInstant } from "../../time/index.ts";
import { entered, pathOf, timeIn, zoneOf } from "./reading.ts";
import { save } from "./saving.ts";
import { companionsTime, outcomeOf } from "./outcome.ts";

export const CONTACT = "ZeitAnkunftPatientPatientenkontakt";
export const HANDOVER = "ZeitUebergabePatient";
const END = "ZeitEinsatzende";

export interface StatusTime {
  name: string;
  label: string;
  /** Fits under an icon on a phone. */
  short: string;
  /** The outcomes that have this time at all. */
  needs?: "patient" | "transport" | "handover";
}

export const STATUS_TIMES: readonly StatusTime[] = [
  { name: "ZeitAlarm", label: "Alarm", short: "Alarmiert" },
  { name: "ZeitAusruecken", label: "Ausgerückt", short: "Ausgerückt" },
  { name: "ZeitAnkunftEinsatzort", label: "Am Einsatzort", short: "Vor Ort" },
  { name: CONTACT, label: "Beim Patienten", short: "Beim Pat.", needs: "patient" },
  { name: "ZeitTransportbeginn", label: "Transportbeginn", short: "Transport", needs: "transport" },
  { name: "ZeitEintreffenTransportziel", label: "Am Transportziel", short: "Am Ziel", needs: "transport" },
  { name: HANDOVER, label: "Übergabe", short: "Übergeben", needs: "handover" },
  { name: END, label: "Einsatzende", short: "Ende" },
];

/** The times that this mission can have, given what became of the patient. */
export function statusTimesOf(mission: Mission): StatusTime[] {
  const outcome = outcomeOf(mission);
  return STATUS_TIMES.filter(
    ({ name, needs }) => !needs || !outcome || outcome[needs] || entered(mission, name),
  );
}

/** The time that follows the last one set. */
export function nextStatusTime(mission: Mission): StatusTime | undefined {
  const times = statusTimesOf(mission);
  const isSet = ({ name }: StatusTime) =>
    entered(mission, name) !== undefined || mission.record.value.isDisputed(pathOf(mission, name));
  return times[times.findLastIndex(isSet) + 1];
}

export const nowIn = (mission: Mission): string => toInstant(Date.now(), zoneOf(mission));

export function setTime(
  mission: Mission,
  name: string,
  label: string,
  at = nowIn(mission),
  options?: WriteOptions,
): Promise<void> {
  return save(mission, { [pathOf(mission, name)]: at }, `${label} ${timeIn(mission, at)}`, options);
}

const timesAmong = (mission: Mission, times: readonly StatusTime[]) =>
  times.flatMap(({ name }) => entered(mission, name) ?? []).filter((time) => !Number.isNaN(millis(time)));

/** The times set before and after a status time. */
export function neighboursOf(mission: Mission, name: string): { after?: string; before?: string } {
  const position = STATUS_TIMES.findIndex((time) => time.name === name);
  if (position < 0) return {};
  return {
    after: timesAmong(mission, STATUS_TIMES.slice(0, position)).at(-1),
    before: timesAmong(mission, STATUS_TIMES.slice(position + 1))[0],
  };
}

/** A mission whose last time is older than this is being written up afterwards. */
const LONGEST_GAP = 6 * HOUR;

/** The moment near which a typed time is looked for: now, or the end of a mission that is long over. */
export function presentOf(mission: Mission): number {
  const last = timesAmong(mission, STATUS_TIMES).at(-1);
  return last !== undefined && Date.now() - millis(last) > LONGEST_GAP ? millis(last) : Date.now();
}

/** From the handover on, what a crew writes down has happened earlier, so "now" is never assumed. */
export function isWritingAfterwards(mission: Mission): boolean {
  const ends = [entered(mission, HANDOVER), entered(mission, END), companionsTime(mission, HANDOVER)];
  const isOver = ends.some((time) => millis(time ?? "") <= Date.now());
  return isOver || mission.signature.value !== undefined || presentOf(mission) < Date.now() - LONGEST_GAP;
}
