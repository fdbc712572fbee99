/** The state of a resuscitation, and its course in a few lines. */

import type { ArrestPhase } from "../generated/ArrestPhase.ts";
import type { ResuscitationState } from "../generated/ResuscitationState.ts";
import type { SummaryLine } from "../generated/SummaryLine.ts";
import { textsOf } from "../record/events.ts";
import {
  type Arrest,
  arrestsOf,
  type CareRecord,
  type CprStep,
  memoized,
  readEvent,
  stepOf,
  type TimelineEvent,
} from "../record/index.ts";
import { instantText } from "../record/instant.ts";
import { findingNamed, say } from "../record/vocabulary.ts";
import { MINUTE } from "../time/index.ts";
import { eventCorrection, marked } from "./corrections.ts";
import type { CourseItem } from "./course.ts";
import { isDoubted, isSurplus, treatmentOf } from "./doubts.ts";
import { helperText } from "./event-wording.ts";
import { eachText, optionText } from "./finding-wording.ts";
import { either, joined, lineOf, pathsOf, toneOf } from "./line.ts";
import { deathOf } from "./patient.ts";
import type { RecordView } from "./view.ts";

const ECG = "EKGBefund";
/** The rhythm that led to the first step is noted up to this long before it. */
const RHYTHM_LEAD = 5 * MINUTE;

const isRosc = ({ end }: Arrest) => end !== undefined && stepOf(end.event) === "rosc";
const rhythmsOf = (item: TimelineEvent | undefined) =>
  item?.event.kind === "findings" ? textsOf(item.event.values[ECG]) : [];
const stepsOf = (record: CareRecord, step: CprStep) =>
  treatmentOf(record).filter(({ versions }) => versions.some((event) => stepOf(event) === step));

/** The asystole of somebody who was found dead is no arrest to act on. */
function toldArrests(view: RecordView): readonly Arrest[] {
  const all = arrestsOf(view.record);
  return all.length > 0 && !all.some(({ aided }) => aided) && deathOf(view) ? [] : all;
}

function phaseOf(view: RecordView, arrests: readonly Arrest[]): [ArrestPhase, string] {
  const last = arrests.at(-1);
  if (!last) return ["none", ""];
  const time = view.timeOrNone((last.end ?? last.start).at);
  if (last.end)
    return isRosc(last) ? ["rosc", say("phase-rosc", time)] : ["stopped", say("phase-stopped", time)];
  if (deathOf(view)) return ["stopped", say("phase-dead")];
  if (!arrests.some(({ aided }) => aided)) return ["arrest", say("phase-arrest", time)];
  if (arrests.length === 1) return ["running", say("phase-running", time)];
  return ["running", say(last.aided ? "phase-again" : "phase-again-unaided", time)];
}

function firstRhythm({ timeline }: CareRecord, arrest: Arrest | undefined): TimelineEvent | undefined {
  if (!arrest) return undefined;
  const hasRhythm = (item: TimelineEvent) => rhythmsOf(item).length > 0;
  const start = timeline.indexOf(arrest.start);
  // After an arrest's own rhythm nothing earlier counts: a broad tachycardia before it still had a pulse.
  const before = stepOf(arrest.start.event) && timeline.slice(0, start).findLast(hasRhythm);
  const isSign = (code: string) => findingNamed(ECG)?.arrest_signs.includes(code);
  if (before && arrest.start.at - before.at <= RHYTHM_LEAD && rhythmsOf(before).some(isSign)) return before;
  return timeline.slice(start, arrest.end && timeline.indexOf(arrest.end)).find(hasRhythm);
}

export const resuscitationOf = memoized((view: RecordView): ResuscitationState => {
  const [arrests, shocks] = [toldArrests(view), stepsOf(view.record, "shock")];
  const [phase, text] = phaseOf(view, arrests);
  // A shock that one crew has withdrawn and the other corrected may not have been.
  const isShock = ({ value }: { value: unknown }) =>
    [readEvent(value) ?? []].flat().some((event) => stepOf(event) === "shock");
  return {
    phase,
    text,
    arrests: arrests.map((arrest) => ({
      from: arrest.end === arrest.start ? null : instantText(arrest.start.at),
      to: arrest.end ? instantText(arrest.end.at) : null,
      rosc: isRosc(arrest),
    })),
    first_rhythm: rhythmsOf(firstRhythm(view.record, arrests[0])),
    fewest_shocks: shocks.filter(({ path, current }) => !isSurplus(view, path) && current.every(isShock))
      .length,
    most_shocks: shocks.length,
  };
});

function periodLine(view: RecordView, arrest: Arrest, label: string): SummaryLine {
  const { start, end } = arrest;
  const from = end === start ? say("arrest-unbegun") : say("since", view.timeOrNone(start.at));
  const to = end
    ? say(isRosc(arrest) ? "arrest-rosc" : "arrest-stopped", view.timeOrNone(end.at))
    : !deathOf(view) && say("arrest-open");
  const paths = pathsOf(end ? [start, end] : [start]);
  const doubted = paths.some((path) => isDoubted(view, path));
  const ending = treatmentOf(view.record).find(({ path }) => path === end?.path);
  const notes = [doubted && say("doubted"), ending && eventCorrection(view, ending)];
  return lineOf("arrests", label, joined([from, to], ", "), notes, paths, toneOf(doubted));
}

export function arrestLines(view: RecordView): SummaryLine[] {
  const [{ text, first_rhythm, fewest_shocks, most_shocks }, arrests] = [
    resuscitationOf(view),
    toldArrests(view),
  ];
  const lines = arrests.map((arrest, index) =>
    periodLine(view, arrest, arrests.length === 1 ? say("arrest") : say("numbered-arrest", index + 1)),
  );
  if (text) lines.unshift(lineOf("arrest", say("arrest-state"), text, [], [], "alert"));

  const told = (item: CourseItem) =>
    marked(view, item, joined([view.timeOrNone(item.at), helperText(item.event)], " "));
  const [compressions, shocks] = [stepsOf(view.record, "compressions"), stepsOf(view.record, "shock")];
  if (compressions.length > 0) {
    const value = compressions.map((item) => say("since", told(item))).join(", ");
    lines.push(lineOf("compressions", say("compressions"), value, [], pathsOf(compressions)));
  }
  const [rhythm, ecg] = [firstRhythm(view.record, arrests[0]), findingNamed(ECG)];
  if (rhythm && ecg) {
    const value = eachText(first_rhythm, (code) => optionText(ecg, code));
    lines.push(
      lineOf("first-rhythm", say("first-rhythm"), value, [view.timeOrNone(rhythm.at)], [rhythm.path]),
    );
  }
  if (shocks[0]) {
    const value = either(fewest_shocks, most_shocks, most_shocks - fewest_shocks);
    const notes = [
      shocks.some(({ path }) => isDoubted(view, path)) && say("doubted"),
      say("first-shock", told(shocks[0])),
    ];
    lines.push(
      lineOf("shocks", say("shocks"), value, notes, pathsOf(shocks), toneOf(fewest_shocks < most_shocks)),
    );
  }
  return lines;
}
