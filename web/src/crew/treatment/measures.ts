import type { Mission } from "../../device/index.ts";
import type { Field } from "../../record/index.ts";
import { DIAGNOSIS } from "../mission/diagnoses.ts";
import { REGIONS } from "../mission/injuries.ts";

/** The groups of measures in the order of care, with the codes shown first. Our own guess at what is usual. */
const COMMON: Readonly<Record<string, readonly string[]>> = {
  CirculationZugang: ["01", "02", "03"],
  Monitoring: ["02", "01"],
  Airway: ["03", "01", "04", "06", "08"],
  Atemunterst: ["03", "04"],
  LagTrans: ["01", "02", "05", "08", "11"],
  UmgSpezMassn: ["02", "01"],
  Medizintechnik: ["01", "04"],
};

const COMMON_WHEN_INJURED: Readonly<Record<string, readonly string[]>> = {
  Airway: ["02"],
  Atemunterst: ["05"],
  LagTrans: ["12", "06", "09"],
};

export function measureGroups(mission: Mission): { field: Field; common?: readonly string[] }[] {
  const rules = mission.rules.value;
  const injured = mission.record.value
    .ticked(DIAGNOSIS)
    .some((term) => REGIONS.some(({ stem }) => term.startsWith(stem)));
  const order = Object.keys(COMMON);
  const rank = ({ name }: Field) => (order.includes(name) ? order.indexOf(name) : order.length);
  return rules.rulebook.projection.derivations
    .filter(({ method }) => method.from === "measures")
    .map(({ field }) => rules.fieldAt(field))
    .sort((a, b) => rank(a) - rank(b))
    .map((field) => ({
      field,
      common: COMMON[field.name]?.concat((injured && COMMON_WHEN_INJURED[field.name]) || []),
    }));
}
