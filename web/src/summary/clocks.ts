/** Whose clock is known, or seen, to have been wrong. */

import { compareText } from "../record/entry.ts";
import { memoized } from "../record/index.ts";
import { decimal, say } from "../record/vocabulary.ts";
import { DAY, HOUR, MINUTE } from "../time/index.ts";
import { courseOf } from "./course.ts";
import { joined } from "./line.ts";
import type { RecordView } from "./view.ts";
import { unitsOf } from "./stored.ts";

const TOLERATED = 2 * MINUTE;
/** Crews at one patient do not work this far apart. */
const FURTHEST_APART = 3 * HOUR;
const LONGEST = 200 * 365 * DAY;

export interface WrongClock {
  unit: string;
  /** In milliseconds. */
  ahead: number;
  text: string;
}

function durationText(length: number): string {
  const all = Math.round(Math.abs(length) / MINUTE);
  if (all >= 48 * 60) return say("days", Math.round(all / (24 * 60)));
  const [hours, minutes] = [Math.floor(all / 60), all % 60];
  return joined([hours > 0 && say("hours", hours), minutes > 0 && say("minutes", minutes)], " ");
}

export const wrongClocks = memoized((view: RecordView): WrongClock[] => {
  // Another program's unit may have written nothing but events.
  const units = [...new Set([...view.record.units, ...view.clocks.keys()])].sort(compareText);
  const known = units.flatMap((unit) => {
    const seconds = decimal(view.record.text(`unit/${unit}/clock-ahead`) ?? "") ?? view.clocks.get(unit) ?? 0;
    const ahead = Math.max(-LONGEST, Math.min(Math.trunc(seconds) * 1000, LONGEST));
    if (Math.abs(ahead) < TOLERATED) return [];
    return [
      {
        unit,
        ahead,
        text: say(ahead > 0 ? "clock-ahead" : "clock-behind", view.unitName(unit), durationText(ahead)),
      },
    ];
  });
  return known.length > 0 ? known : clocksApart(view);
});

/** Offline, the only sign is that all of one unit's events lie long after another's. */
function clocksApart(view: RecordView): WrongClock[] {
  const spans = new Map<string, { unit: string; from: number; to: number }>();
  for (const { state, event, at, origin } of courseOf(view.record)) {
    if (state !== "valid" || event.kind === "note" || at === undefined) continue;
    const span = spans.get(origin.unit);
    if (span) span.to = at;
    else if (unitsOf(view.record).includes(origin.unit))
      spans.set(origin.unit, { unit: origin.unit, from: at, to: at });
  }
  const all = [...spans.values()].sort((a, b) => compareText(a.unit, b.unit));
  const [earliest] = all.toSorted((a, b) => a.from - b.from);
  return all.flatMap(({ unit, from, to }) => {
    if (!earliest || from - earliest.to <= FURTHEST_APART) return [];
    const apart = Math.trunc((from + to - earliest.from - earliest.to) / 2);
    const step = apart > 20 * HOUR ? DAY : HOUR;
    const ahead = Math.round(apart / step) * step;
    return [
      {
        unit,
        ahead,
        text: say("clocks-apart", view.unitName(unit), durationText(ahead), view.unitName(earliest.unit)),
      },
    ];
  });
}
