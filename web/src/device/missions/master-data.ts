import type { CareRecord } from "../../record/index.ts";
import { MINUTE } from "../../time/index.ts";
import type { Person, Setup, Staff } from "../interface/device.ts";
import type { Values } from "../interface/mission.ts";

const STAFF_FIELDS = ["StatusPersonal", "Notarzt", "NotarztHerkunft"];

/**
 * What the record still lacks of the vehicle's and the staff member's master data. A path that has ever
 * been written is left alone, with one exception: the first physician to attend takes the place of a
 * driver who began the record.
 */
export function missingMasterData(record: CareRecord, unit: Setup["unit"], staff: Staff): Values {
  const pathOf = (field: string) => `unit/${unit.id}/${field}`;
  const isUnwritten = (field: string) => record.current(pathOf(field)).length === 0;
  const hasPhysician = !isUnwritten("Notarzt");
  const takesOver = !hasPhysician && "Notarzt" in staff.fields;
  const personal = Object.entries(staff.fields).filter(
    ([field]) => takesOver || (!hasPhysician && isUnwritten(field)),
  );
  const vehicle = Object.entries(unit.fields).filter(([field]) => isUnwritten(field));
  return Object.fromEntries([...vehicle, ...personal].map(([field, value]) => [pathOf(field), value]));
}

/** A person keeps the name that they had when they first wrote in the record. */
export function missingName(record: CareRecord, { id, name }: Person): Values {
  const path = `name/staff/${id}`;
  return name === "" || record.current(path).length > 0 ? {} : { [path]: name };
}

/** Times are documented to the minute. */
export const TOLERATED_SKEW_MS = 2 * MINUTE;
const CLOCK_AHEAD = "clock-ahead";

/** The clock's error, unless the record has one as large. It stays when the clock is set: the times do too. */
export function missingClockError(record: CareRecord, unit: string, aheadMs: number): Values {
  const path = `unit/${unit}/${CLOCK_AHEAD}`;
  const knownMs = Number(record.text(path)) * 1000 || 0;
  if (Math.abs(aheadMs) - Math.abs(knownMs) < TOLERATED_SKEW_MS) return {};
  // In whole minutes, so that two tabs which measure it at once do not dispute.
  return { [path]: String(Math.round(aheadMs / MINUTE) * 60) };
}

/** What the device writes by itself, and so is nobody's work. */
export function isMasterData(path: string, { unit }: Setup): boolean {
  const fields = [...Object.keys(unit.fields), ...STAFF_FIELDS, CLOCK_AHEAD];
  return path.startsWith("name/") || fields.some((field) => path === `unit/${unit.id}/${field}`);
}
