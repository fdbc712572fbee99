import { formatDate } from "./format.ts";
import { DAY, HOUR, instantsShowing, millis, MINUTE, type Moment, toInstant, wallClock } from "./zone.ts";

export interface TimeContext {
  zone: string;
  /** Now, or for a mission of another day, a moment of that mission. */
  now: Moment;
  /** An onset lies in the past and an announced arrival in the future. Otherwise the nearest day is taken. */
  expect?: "past" | "future";
  /** The mission's times before and after this one. They decide in the hour that occurs twice. */
  after?: Moment;
  before?: Moment;
}

export type TypedTime =
  /** `other` is the second reading of a time in the hour that occurs twice. */
  { ok: true; instant: string; other?: string } | { ok: false; message: string };

/** A time a little on the unexpected side is a clock that differs, not another day. */
const LEEWAY = HOUR;

/** Reads `9:05`, `09.05`, `0905` or `905` as the instant on the nearest sensible day. */
export function readTypedTime(text: string, context: TimeContext): TypedTime {
  const { zone, expect } = context;
  const match = /^(\d{1,2})[:.,\s]?(\d\d)$/.exec(text.trim());
  const [hour, minute] = [Number(match?.[1]), Number(match?.[2])];
  if (!match || minute > 59 || hour * 60 + minute > 24 * 60) {
    return { ok: false, message: "Bitte eine Uhrzeit wie 09:05 oder 0905 eingeben." };
  }

  const now = millis(context.now);
  const wallNow = wallClock(now, zone);
  const earliest = wallNow - (expect === "past" ? DAY - LEEWAY : expect === "future" ? LEEWAY : DAY / 2);
  const timeOfDay = hour * HOUR + minute * MINUTE;
  const wall = timeOfDay + Math.ceil((earliest - timeOfDay) / DAY) * DAY;

  const disorder = (at: number) =>
    Number(context.after !== undefined && at + MINUTE <= millis(context.after)) +
    Number(context.before !== undefined && at > millis(context.before));
  const wrongSide = (at: number) => Number(expect === "future" ? at + MINUTE < now : at - MINUTE > now);
  const [best, other] = instantsShowing(wall, zone).sort(
    (a, b) =>
      disorder(a) - disorder(b) || wrongSide(a) - wrongSide(b) || Math.abs(a - now) - Math.abs(b - now),
  );
  if (best === undefined) {
    const clock = new Date(wall).toISOString().slice(11, 16);
    return {
      ok: false,
      message: `${clock} gibt es am ${formatDate(wall, "UTC")} nicht: Die Uhr wird auf Sommerzeit vorgestellt.`,
    };
  }
  return {
    ok: true,
    instant: toInstant(best, zone),
    ...(other !== undefined && { other: toInstant(other, zone) }),
  };
}
