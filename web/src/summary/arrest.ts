import type { CareEvent, CareRecord, TimelineEvent } from "../record/index.ts";

/** ECG codes that mean a cardiac arrest: fibrillation, pulseless electrical activity, asystole. */
const ARREST_RHYTHMS = ["09", "10", "11"];

/** A time without circulation. */
export interface ArrestPeriod {
  from: number;
  /** Missing while it lasts. */
  end?: { at: number; step: "rosc" | "stopped" };
}

export const rhythmsOf = (event: CareEvent): string[] =>
  event.kind === "findings" ? [event.values["EKGBefund"] ?? []].flat() : [];

/** Each begins with compressions, a shock or an arrest rhythm, and ends with a ROSC or the stop. */
export function arrestPeriods(record: CareRecord): ArrestPeriod[] {
  const periods: ArrestPeriod[] = [];
  // Typed times have no seconds. What shares its time with a ROSC or the stop came before it.
  const ends = ({ event }: TimelineEvent) =>
    Number(event.kind === "cpr" && (event.step === "rosc" || event.step === "stopped"));
  for (const { at, event } of record.timeline.toSorted((a, b) => a.at - b.at || ends(a) - ends(b))) {
    const last = periods.at(-1);
    const step = event.kind === "cpr" ? event.step : undefined;
    if (step === "rosc" || step === "stopped") {
      if (last && !last.end) last.end = { at, step };
      else periods.push({ from: at, end: { at, step } });
    } else if (!last || last.end) {
      // The asystole that is noted to confirm a death starts nothing.
      const noticed =
        last?.end?.step !== "stopped" && rhythmsOf(event).some((code) => ARREST_RHYTHMS.includes(code));
      if (step || noticed) periods.push({ from: at });
    }
  }
  return periods;
}

export function isWithin(periods: readonly ArrestPeriod[], at: number | undefined): boolean {
  return at !== undefined && periods.some(({ from, end }) => at >= from && at <= (end?.at ?? Infinity));
}
