/**
 * The one account of a patient. It alone interprets the entries; a reader chooses from it and lays out.
 * `client-core/src/summary` is its twin. Screens that redraw on every tap take the parts that they need.
 */

import type { PatientSummary } from "../generated/PatientSummary.ts";
import { memoized } from "../record/index.ts";
import { VOCABULARY } from "../record/vocabulary.ts";
import { arrestLines, resuscitationOf } from "./arrests.ts";
import { courseEvents } from "./course-events.ts";
import { doubtsOf } from "./doubts.ts";
import { drugTotalsOf } from "./drugs.ts";
import { factLines, patientFacts, unitFacts } from "./facts.ts";
import { findingLine, findingsOf } from "./findings.ts";
import { type Placed, sectionsOf } from "./line.ts";
import { measureLines } from "./measures.ts";
import { linesOn } from "./notes.ts";
import { ageOf, deathLines, deathOf, destinationOf, diagnosesOf } from "./patient.ts";
import { signalsOf } from "./signals.ts";
import { unsettledOf } from "./unsettled.ts";
import type { RecordView } from "./view.ts";

export { arrestsOf, isOvertaken } from "../record/index.ts";
export { courseOf } from "./course.ts";
export { marksOf } from "./course-events.ts";
export { settleAsOne, settleAsSeparate } from "./doubts.ts";
export { alertsOf } from "./notes.ts";
export { ageOf, deathOf, destinationOf, doubtsOf, drugTotalsOf, findingsOf, resuscitationOf, unsettledOf };

export const summaryOf = memoized((view: RecordView): PatientSummary => {
  const under = (section: string, lines: Placed[1][]) => lines.map((line): Placed => [section, line]);
  const sections = sectionsOf([
    ...[...VOCABULARY.topics, undefined].flatMap((topic) =>
      under(topic?.section ?? "history", linesOn(view, topic)),
    ),
    ...under("unsettled", unsettledOf(view)),
    ...under("event", deathLines(view)),
    ...under("resuscitation", arrestLines(view)),
    ...under("findings", findingsOf(view).map(findingLine)),
    ...under("measures", measureLines(view)),
    ...under(
      "drugs",
      drugTotalsOf(view).map(({ line }) => line),
    ),
    ...factLines(view),
  ]);
  return {
    sections,
    doubts: doubtsOf(view),
    signals: signalsOf(view, sections),
    facts: patientFacts(view.record),
    units: unitFacts(view),
    age: ageOf(view) ?? null,
    diagnoses: diagnosesOf(view),
    destination: destinationOf(view) ?? null,
    death: deathOf(view) ?? null,
    resuscitation: resuscitationOf(view),
    findings: findingsOf(view),
    drugs: drugTotalsOf(view),
    course: courseEvents(view),
  };
});
