// How a record holds its alarm. A crew writes under `unit/<unit>/`, the control centre under
// `dispatch/<unit>/`, so that two pasted alarms, or a correction, never conflict.

import type { Alarm } from "../../generated/Alarm.ts";
import type { CareRecord } from "../../record/index.ts";

export const ALARM_NAMES = {
  missionNumber: "mission-number",
  keyword: "keyword",
  label: "keyword-label",
  address: "address",
  destination: "destination",
  text: "alarm-text",
} as const;

export type AlarmFacts = Partial<Record<keyof typeof ALARM_NAMES, string>>;

/** The unit's own alarm, or else that of another crew in the record. */
export function alarmOf(record: CareRecord, unit?: string): AlarmFacts {
  const units = unit === undefined ? record.units : [unit, ...record.units];
  const factsOf = (of: string): AlarmFacts =>
    Object.fromEntries(
      Object.entries(ALARM_NAMES).flatMap(([key, name]) => {
        const value = record.textFor(of, name);
        return value ? [[key, value]] : [];
      }),
    );
  return units.map(factsOf).find((facts) => Object.keys(facts).length > 0) ?? {};
}

/** What a pasted text says. One without a keyword is kept whole. */
export function factsOfText(text: string, alarm: Alarm | undefined): AlarmFacts {
  if (!alarm) return { text: text.trim() };
  return {
    missionNumber: alarm.event_number,
    keyword: alarm.code,
    label: alarm.label ?? undefined,
    address: alarm.address,
    destination: alarm.destination,
    text: [alarm.preamble, alarm.note, alarm.text].filter(Boolean).join("\n"),
  };
}

/** The entries that turn `present` into `wanted`. An empty string hides what the control centre said. */
export function alarmValues(
  unit: string,
  wanted: AlarmFacts,
  present: AlarmFacts = {},
): Record<string, string> {
  const keys = Object.keys(ALARM_NAMES) as (keyof AlarmFacts)[];
  return Object.fromEntries(
    keys
      .filter((key) => (wanted[key]?.trim() ?? "") !== (present[key] ?? ""))
      .map((key) => [`unit/${unit}/${ALARM_NAMES[key]}`, wanted[key]?.trim() ?? ""]),
  );
}
