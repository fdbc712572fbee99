import type { Mission, Values } from "../../device/index.ts";
import { hasLapsed, type NoteEvent, type TimelineEvent } from "../../record/index.ts";
import { resuscitationOf } from "../../summary/index.ts";
import { ANNOUNCED } from "./destination.ts";
import { entered, notesOn, pathOf } from "./reading.ts";
import { viewOf } from "./view.ts";

export const OUTCOME = "RDVersorgung";
export const FALSE_ALARM = "06";
export const DEATH_ON_SCENE = "08";
export const STAYED_ON_SCENE = "01";

/** What an answer to "what became of the patient" means for the questions after it. */
export interface Outcome {
  patient: boolean;
  transport: boolean;
  handover: boolean;
}

const STAYS: Outcome = { patient: true, transport: false, handover: false };
const TRANSPORTED: Outcome = { patient: true, transport: true, handover: true };
const NOBODY: Outcome = { patient: false, transport: false, handover: false };

const OUTCOMES: Readonly<Record<string, Outcome>> = {
  "02": TRANSPORTED,
  "03": TRANSPORTED,
  "04": TRANSPORTED,
  "05": { ...STAYS, handover: true },
  [FALSE_ALARM]: NOBODY,
  "98": NOBODY,
};

export function outcomeOf(mission: Mission): Outcome | undefined {
  const code = entered(mission, OUTCOME);
  return code === undefined ? undefined : (OUTCOMES[code] ?? STAYS);
}

/** Any step makes it a resuscitation. An arrest's rhythm alone does not. */
export const wasResuscitated = (mission: Mission): boolean =>
  !["none", "arrest"].includes(resuscitationOf(viewOf(mission)).phase);

export const DEATH_CERTIFIED = "Tod festgestellt";

/** What was written for the present outcome alone, or has lapsed by it and must not come back with the next. */
export function goingWithOutcome(mission: Mission): Values {
  const code = entered(mission, OUTCOME);
  const announced = pathOf(mission, ANNOUNCED);
  const isCertificate = ({ event, entry }: TimelineEvent<NoteEvent>) =>
    event.text === DEATH_CERTIFIED && entry.unit === mission.unit;
  const diedUnaided = code === DEATH_ON_SCENE && resuscitationOf(viewOf(mission)).phase !== "stopped";
  const going = [
    // The hospital's board has dropped the patient.
    ...(hasLapsed(mission.record.value, announced) ? [announced] : []),
    ...(code === FALSE_ALARM ? [pathOf(mission, "Fehleinsatz")] : []),
    ...(diedUnaided
      ? notesOn(mission, "death")
          .filter(isCertificate)
          .map(({ path }) => path)
      : []),
  ];
  return Object.fromEntries(going.map((path) => [path, null]));
}

/** The only outcome that two vehicles share: the physician rides in the ambulance. */
const ACCOMPANIED = "03";
const JOURNEY = [OUTCOME, "ZeitTransportbeginn", "ZeitEintreffenTransportziel"];

function accompanyingUnit({ record, unit }: Mission): string | undefined {
  return record.value.units.find(
    (other) => other !== unit && record.value.textFor(other, OUTCOME) === ACCOMPANIED,
  );
}

/** A time of the unit that this one travels with. An ambulance has no handover of its own when the physician hands over. */
export function companionsTime(mission: Mission, name: string): string | undefined {
  const unit = entered(mission, OUTCOME) === ACCOMPANIED ? accompanyingUnit(mission) : undefined;
  return unit && mission.record.value.textFor(unit, name);
}

/** Another unit's accompanied transport, as the facts that this unit has not entered yet. */
export function sharedJourney(
  mission: Mission,
): { unit: string; facts: [name: string, value: string][] } | undefined {
  const record = mission.record.value;
  if ((entered(mission, OUTCOME) ?? ACCOMPANIED) !== ACCOMPANIED) return undefined;
  const unit = accompanyingUnit(mission);
  if (unit === undefined) return undefined;
  const facts = JOURNEY.flatMap((name): [string, string][] => {
    const value = record.textFor(unit, name);
    const open = entered(mission, name) === undefined && !record.isDisputed(`unit/${mission.unit}/${name}`);
    return value !== undefined && open ? [[name, value]] : [];
  });
  return facts.length > 0 ? { unit, facts } : undefined;
}
