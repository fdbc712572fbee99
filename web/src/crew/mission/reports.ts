/** What the control centre has reported, where the crew's own value hides it. */

import type { Mission, Values } from "../../device/index.ts";
import { readInstant } from "../../record/index.ts";
import { MINUTE } from "../../time/index.ts";
import { fieldOf, unitPath } from "./reading.ts";

export interface Report {
  name: string;
  /** The control centre's. */
  path: string;
  value: string;
  entries: string[];
  /** Nobody on this device had it before their eyes when they wrote their own, or has kept their own since. */
  isNew: boolean;
}

/** A keyword's meaning is taken over with it. */
const COMPANIONS: Readonly<Record<string, string>> = { keyword: "keyword-label" };

const reportPath = ({ unit }: Mission, name: string) => `dispatch/${unit}/${name}`;

/** Times are shown to the minute. */
function saySame(own: string, reported: string): boolean {
  const [a, b] = [readInstant(own), readInstant(reported)];
  return own === reported || (a !== undefined && b !== undefined && Math.abs(a - b) < MINUTE);
}

export function hiddenReport(mission: Mission, name: string): Report | undefined {
  const record = mission.record.value;
  const path = reportPath(mission, name);
  const value = record.text(path);
  if (!value || saySame(record.textFor(mission.unit, name) ?? value, value)) return undefined;
  const entries = record.current(path).map(({ id }) => id);
  return { name, path, value, entries, isNew: entries.some((id) => !mission.noted.value.includes(id)) };
}

export function hiddenReports(mission: Mission): Report[] {
  const prefix = reportPath(mission, "");
  const all = mission.record.value
    .paths(prefix)
    .flatMap((path) => hiddenReport(mission, path.slice(prefix.length)) ?? []);
  return all.filter((report) => !all.some(({ name }) => COMPANIONS[name] === report.name));
}

/** Those to interrupt a crew for. A status that was radioed a minute after its tap is not one. */
export const pressingReports = (mission: Mission): Report[] =>
  hiddenReports(mission).filter(({ name, isNew }) => isNew && fieldOf(mission, name)?.format !== "instant");

const namesOf = ({ name }: Report) => [name, COMPANIONS[name] ?? []].flat();

export const companionOf = (mission: Mission, report: Report): string | undefined =>
  namesOf(report)
    .slice(1)
    .map((name) => mission.record.value.text(reportPath(mission, name)))[0];

export const keepOwn = (mission: Mission, report: Report): Promise<void> =>
  mission.takeNote(
    namesOf(report).flatMap((name) =>
      mission.record
        .peek()
        .current(reportPath(mission, name))
        .map(({ id }) => id),
    ),
  );

/** The unit's own value goes, so that the next correction shows by itself. The patient's is the other crew's too. */
export function takingOver(mission: Mission, report: Report): Values {
  const record = mission.record.value;
  const values = namesOf(report).flatMap((name) => [
    [unitPath(mission, name), null],
    ...(record.value(`patient/${name}`) === undefined
      ? []
      : [[`patient/${name}`, record.text(reportPath(mission, name))]]),
  ]);
  return Object.fromEntries(values);
}
