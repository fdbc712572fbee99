import type { Mission } from "../../device/index.ts";
import { errorsOf, type Finding } from "../../record/index.ts";
import { STATUS_TIMES } from "./status-times.ts";
import { askedFor, LONG_AGO, stepOf } from "./places.ts";
import { fieldOf, ownAssessment, pathOf } from "./reading.ts";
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

/** What stands between this unit and a valid data set, in the order of the mission. */
export function gapsOf(mission: Mission): Gap[] {
  const gaps = errorsOf(ownAssessment(mission)).map((finding): Gap => {
    const name = finding.rule === "field-missing" ? askedFor(finding.name) : finding.name;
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
