/** An instant as RFC 3339 text, or as milliseconds since 1970. */
export type Moment = string | number;

export const MINUTE = 60_000;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

export function millis(moment: Moment): number {
  return typeof moment === "number" ? moment : Date.parse(moment);
}

const clocks = new Map<string, Intl.DateTimeFormat>();

function clockOf(zone: string): Intl.DateTimeFormat {
  const clock =
    clocks.get(zone) ??
    new Intl.DateTimeFormat("en-US", {
      timeZone: zone,
      hourCycle: "h23",
      year: "numeric",
      month: "numeric",
      day: "numeric",
      hour: "numeric",
      minute: "numeric",
      second: "numeric",
    });
  clocks.set(zone, clock);
  return clock;
}

interface TemporalApi {
  ZonedDateTime: new (nanoseconds: bigint, zone: string) => { offsetNanoseconds: number };
}

function measureOffset(at: number, zone: string): number {
  // Where there is `Temporal`, a start need not wait for `Intl` to load its formats.
  const { Temporal: temporal } = globalThis as { Temporal?: TemporalApi };
  if (temporal) return new temporal.ZonedDateTime(BigInt(at) * 1_000_000n, zone).offsetNanoseconds / 1e6;
  const parts = clockOf(zone).formatToParts(at);
  const part = (type: string) => Number(parts.find((candidate) => candidate.type === type)?.value);
  return (
    Date.UTC(part("year"), part("month") - 1, part("day"), part("hour"), part("minute"), part("second")) - at
  );
}

/** Zones change their offset on a quarter hour, and asking `Intl` is slow. */
const QUARTER = 15 * MINUTE;
const offsets = new Map<string, number>();

export function offsetAt(at: number, zone: string): number {
  const quarter = Math.floor(at / QUARTER);
  const key = `${zone} ${quarter}`;
  const offset = offsets.get(key) ?? measureOffset(quarter * QUARTER, zone);
  offsets.set(key, offset);
  return offset;
}

/** What the zone's clocks show at an instant, counted as if it were UTC. */
export function wallClock(at: number, zone: string): number {
  return at + offsetAt(at, zone);
}

/** The instants at which the zone's clocks show `wall`: none in the hour skipped, two in the hour repeated. */
export function instantsShowing(wall: number, zone: string): number[] {
  const nearby = new Set([offsetAt(wall - DAY, zone), offsetAt(wall + DAY, zone)]);
  return [...nearby]
    .map((offset) => wall - offset)
    .filter((at) => wallClock(at, zone) === wall)
    .sort((a, b) => a - b);
}

/** RFC 3339 with the zone's offset, as the record stores instants. */
export function toInstant(moment: Moment, zone: string): string {
  const at = millis(moment);
  const offset = offsetAt(at, zone);
  const hoursAndMinutes = new Date(Math.abs(offset)).toISOString().slice(11, 16);
  return `${new Date(at + offset).toISOString().slice(0, 19)}${offset < 0 ? "-" : "+"}${hoursAndMinutes}`;
}

/** The local date as `2026-03-10`. */
export function localDate(moment: Moment, zone: string): string {
  return toInstant(moment, zone).slice(0, 10);
}
