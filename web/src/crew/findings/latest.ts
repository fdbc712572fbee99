import type { Mission } from "../../device/index.ts";
import type { FindingsEvent, TimelineEvent } from "../../record/index.ts";
import { eventsOf } from "../mission/reading.ts";
import { DIASTOLIC, GCS, GCS_PARTS, PUPILS, SYSTOLIC } from "./catalogue.ts";

export type Latest = Record<string, { value: string | string[]; source: TimelineEvent<FindingsEvent> }>;

/** Findings that only make sense from one measurement: an old diastolic pressure does not go with a new systolic one. */
const TOGETHER: readonly (readonly string[])[] = [[SYSTOLIC, DIASTOLIC], [GCS, ...GCS_PARTS], PUPILS];

/** Each finding's last value, of either crew. */
export function latestFindings(mission: Mission): Latest {
  const latest = new Map<string, Latest[string]>();
  for (const source of eventsOf(mission, "findings")) {
    const { values } = source.event;
    for (const group of TOGETHER)
      if (group.some((name) => name in values)) group.forEach((name) => latest.delete(name));
    for (const [name, value] of Object.entries(values)) latest.set(name, { value, source });
  }
  return Object.fromEntries(latest);
}

/** The last values of what the handover findings consist of. */
export function lastForHandover(mission: Mission): Latest {
  const rules = mission.rules.value;
  const asked = rules.rulebook.projection.derivations
    .filter(({ method }) => method.from === "handover-finding")
    .flatMap(({ field }) => rules.fieldAt(field).finding ?? [])
    .flatMap((name) => TOGETHER.find((group) => group.includes(name)) ?? name);
  return Object.fromEntries(Object.entries(latestFindings(mission)).filter(([name]) => asked.includes(name)));
}
