import type { CareRecord } from "../../record/index.ts";
import type { Setup, Staff } from "../interface/device.ts";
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

export function isMasterData(path: string, { unit }: Setup): boolean {
  const fields = [...Object.keys(unit.fields), ...STAFF_FIELDS];
  return fields.some((field) => path === `unit/${unit.id}/${field}`);
}
