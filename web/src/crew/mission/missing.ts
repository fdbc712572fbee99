import type { Mission } from "../../device/index.ts";
import { errorsOf, type Finding } from "../../record/index.ts";
import { STATUS_TIMES } from "./status-times.ts";
import { wasResuscitated } from "./outcome.ts";
import { askedFor, LONG_AGO, stepOf } from "./places.ts";
import { disputedEvents, eventsOf, fieldOf, ownAssessment, pathOf } from "./reading.ts";
import { MAIN_STEPS, type Step } from "./steps.ts";

/** An error of this unit's data set, as something to do. */
export interface Gap {
  finding: Finding;
  /** The field that mends it. */
  name: string;
  label: string;
  step: Step | undefined;
  /** It is empty because the crews disagree on it. */
  disputed: boolean;
  /** For `goToField`. */
  target: string;
}

const COMPRESSIONS = "ZHDM";

/** Whether the field is one of the two that the first compressions fill, and a resuscitation lacks them. */
export const isUnrecordedStart = (mission: Mission, name: string): boolean =>
  (name === COMPRESSIONS || name === "ZCHDM") &&
  wasResuscitated(mission) &&
  eventsOf(mission, "cpr").every(({ event }) => event.step !== "compressions") &&
  disputedEvents(mission, (event) => event.kind === "cpr" && event.step === "compressions").length === 0;

/** What stands between this unit and a valid data set, in the order of the mission. */
export function gapsOf(mission: Mission): Gap[] {
  const gaps = errorsOf(ownAssessment(mission)).map((finding): Gap => {
    const name = finding.rule === "field-missing" ? askedFor(finding.name) : finding.name;
    if (isUnrecordedStart(mission, name)) {
      const message = "Im Verlauf steht eine Reanimation, aber nicht, wer wann zu drücken begonnen hat.";
      const label = fieldOf(mission, COMPRESSIONS)?.label ?? "";
      const where = { name: COMPRESSIONS, target: COMPRESSIONS, step: stepOf(mission, name) };
      return { ...where, finding: { ...finding, message }, label, disputed: false };
    }
    const path = pathOf(mission, name);
    const disputed = mission.record.value.isDisputed(path);
    const label =
      name === LONG_AGO
        ? "Symptombeginn"
        : (STATUS_TIMES.find((time) => time.name === name)?.label.concat(" (Zeit)") ??
          fieldOf(mission, name)?.label ??
          "Eintrag im Verlauf");
    return {
      finding,
      name,
      label,
      step: stepOf(mission, name),
      disputed,
      target: disputed ? path : (finding.path ?? name),
    };
  });
  const rank = ({ step }: Gap) => (step ? MAIN_STEPS.indexOf(step) : MAIN_STEPS.length);
  return gaps
    .filter((gap, index) => gaps.findIndex(({ name }) => name === gap.name) === index)
    .sort((a, b) => rank(a) - rank(b));
}
