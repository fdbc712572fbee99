import {
  DAY,
  HOUR,
  instantsShowing,
  localDate,
  millis,
  MINUTE,
  type Moment,
  offsetAt,
  toInstant,
  wallClock,
} from "./zone.ts";

const UNREADABLE = "–";

/** `10:05`. In the hour that occurs twice it says which: `02:30 (Sommerzeit)`. */
export function formatClock(moment: Moment, zone: string): string {
  const at = millis(moment);
  if (Number.isNaN(at)) return UNREADABLE;
  const clock = toInstant(at, zone).slice(11, 16);
  const twins = instantsShowing(wallClock(at, zone), zone);
  if (twins.length < 2) return clock;
  return `${clock} (${offsetAt(at, zone) > offsetAt(at + DAY, zone) ? "Sommerzeit" : "Winterzeit"})`;
}

/** `17.04.1961` from `1961-04-17`. Anything else is shown as it is. */
export function formatDay(date: string): string {
  return date.replace(/^(\d{4})-(\d\d)-(\d\d)$/, "$3.$2.$1");
}

/** `10.03.2026` */
export function formatDate(moment: Moment, zone: string): string {
  return Number.isNaN(millis(moment)) ? UNREADABLE : formatDay(localDate(moment, zone));
}

/** `10.03.2026 10:05` */
export function formatDateTime(moment: Moment, zone: string): string {
  return `${formatDate(moment, zone)} ${formatClock(moment, zone)}`;
}

/** `10:05` on the day of `today`, otherwise with its date: `09.03. 23:55`. */
export function formatTime(moment: Moment, zone: string, today: Moment = Date.now()): string {
  const date = formatDate(moment, zone);
  const clock = formatClock(moment, zone);
  if (date === UNREADABLE || date === formatDate(today, zone)) return clock;
  return `${Math.abs(millis(moment) - millis(today)) < 180 * DAY ? date.slice(0, 6) : date} ${clock}`;
}

/** `45 min`, `2 h 05 min`, `3 Tage` */
export function formatDuration(milliseconds: number): string {
  const length = Math.abs(milliseconds);
  if (length >= 2 * DAY) return `${Math.floor(length / DAY)} Tage`;
  const minutes = Math.floor(length / MINUTE) % 60;
  if (length < HOUR) return `${minutes} min`;
  return `${Math.floor(length / HOUR)} h ${String(minutes).padStart(2, "0")} min`;
}

/** `gerade eben`, `vor 5 min`, `in 12 min` */
export function formatRelative(moment: Moment, now: Moment = Date.now()): string {
  const ahead = millis(moment) - millis(now);
  if (Number.isNaN(ahead)) return UNREADABLE;
  if (Math.abs(ahead) < MINUTE) return ahead > 0 ? "jetzt" : "gerade eben";
  return `${ahead < 0 ? "vor" : "in"} ${formatDuration(ahead).replace("Tage", "Tagen")}`;
}
