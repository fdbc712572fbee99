/** The course in words. */

import type { CourseEvent } from "../generated/CourseEvent.ts";
import { readInstant } from "../record/index.ts";
import { instantText } from "../record/instant.ts";
import { say } from "../record/vocabulary.ts";
import { eventCorrection } from "./corrections.ts";
import { type CourseItem, courseOf } from "./course.ts";
import { readDose } from "./dose.ts";
import { isDoubted } from "./doubts.ts";
import { eventText } from "./event-wording.ts";
import { disputeText } from "./path-wording.ts";
import type { RecordView } from "./view.ts";

/** What a reader must know about how the event came to be. */
export function marksOf(view: RecordView, item: CourseItem): string[] {
  const withdrawal = item.state === "withdrawn" ? item.current.at(-1) : undefined;
  return [
    item.at === undefined && say("no-time"),
    item.late && say("late", view.timeOrNone(readInstant(item.origin.entered))),
    eventCorrection(view, item),
    withdrawal &&
      say("withdrawn-by", view.timeOrNone(readInstant(withdrawal.entered)), view.writer(withdrawal)),
    isDoubted(view, item.path) && say("doubted"),
  ].filter((mark) => typeof mark === "string");
}

export const courseEvents = (view: RecordView): CourseEvent[] =>
  courseOf(view.record).map((item) => {
    const { path, state, at, event, origin } = item;
    return {
      path,
      state,
      at: at === undefined ? null : instantText(at),
      unit: origin.unit,
      writer: view.writer(origin),
      text: state === "disputed" ? disputeText(view, path) : eventText(view.rules, event),
      marks: marksOf(view, item),
      doubted: isDoubted(view, path),
      amount:
        state === "valid" && event.kind === "drug" && readDose(event) ? event.dose.replace(",", ".") : null,
    };
  });
