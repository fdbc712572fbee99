/** Instants are milliseconds since 1970. These readers accept exactly what the server's do. */

import { MINUTE } from "../time/zone.ts";

const INSTANT =
  /^(\d{4})-(\d\d)-(\d\d)[Tt ](\d\d):(\d\d)(?::(\d\d)(?:\.(\d+))?)?(?:[Zz]|([+-])(\d\d):(\d\d))$/;
const YEAR_2200 = Date.UTC(2200, 0, 1);

export function isDate(year: number, month: number, day: number): boolean {
  if (year < 1850 || year > 2299 || month < 1 || month > 12 || day < 1) return false;
  return day <= 28 || Date.UTC(year, month - 1, day) < Date.UTC(year, month, 1);
}

/** Reads an RFC 3339 instant. One without an offset is no instant. */
export function readInstant(text: string): number | undefined {
  const parts = INSTANT.exec(text);
  if (!parts) return undefined;
  const part = (index: number) => Number(parts[index] ?? 0);
  if (!isDate(part(1), part(2), part(3))) return undefined;
  if (part(4) > 23 || part(5) > 59 || part(6) > 59 || part(9) > 23 || part(10) > 59) return undefined;
  const millisecond = Number((parts[7] ?? "").padEnd(3, "0").slice(0, 3));
  const offset = (parts[8] === "-" ? -1 : 1) * (part(9) * 60 + part(10)) * MINUTE;
  const instant = Date.UTC(part(1), part(2) - 1, part(3), part(4), part(5), part(6), millisecond) - offset;
  return instant >= 0 && instant < YEAR_2200 ? instant : undefined;
}

/** In UTC and whole seconds. */
export const instantText = (instant: number): string => `${new Date(instant).toISOString().slice(0, 19)}Z`;
