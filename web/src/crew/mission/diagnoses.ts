import { device, type Mission, type Values } from "../../device/index.ts";
import type { Term } from "../../record/index.ts";
import { sidesOf } from "./injuries.ts";

export const DIAGNOSIS = "Diagnose";
export const LEADING_PATH = "patient/leading-diagnosis";
export const tickPath = (term: string): string => `patient/${DIAGNOSIS}/${term}`;

/** Takes a diagnosis back, and with it what only made sense while it was ticked. */
export function unticked(mission: Mission, term: string): Values {
  const record = mission.record.value;
  const dependent = [...(record.text(LEADING_PATH) === term ? [LEADING_PATH] : []), ...sidesOf(record, term)];
  return { [tickPath(term)]: false, ...Object.fromEntries(dependent.map((path) => [path, null])) };
}

const MOST_RECENT = 4;

export function recentDiagnoses(mission: Mission): Term[] {
  const terms = device().missions.value.flatMap((other) => other.record.value.ticked(DIAGNOSIS));
  const here = mission.record.value.ticked(DIAGNOSIS);
  return [...new Set(terms)]
    .filter((term) => !here.includes(term))
    .slice(0, MOST_RECENT)
    .flatMap((term) => mission.rules.value.term(term) ?? []);
}
