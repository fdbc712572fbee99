/** All that a reader must not take for settled. */

import type { SummaryLine } from "../generated/SummaryLine.ts";
import { memoized } from "../record/index.ts";
import { factNamed, say, VOCABULARY } from "../record/vocabulary.ts";
import { wrongClocks } from "./clocks.ts";
import { courseOf, unshownCount } from "./course.ts";
import { doubtsOf } from "./doubts.ts";
import { eventText } from "./event-wording.ts";
import { lineOf } from "./line.ts";
import { disputeText, partsOf, pathLabel, valueText } from "./path-wording.ts";
import { holding } from "./signals.ts";
import type { RecordView } from "./view.ts";

const line = (key: string, value: string, paths: string[] = [], subject = "") =>
  lineOf(key, say(`${key}-label`, subject), value, [], paths, "unsettled");

/** It is as private, and matters as much, as its fact. */
function about(path: string, told: SummaryLine): SummaryLine {
  const { scope, name } = partsOf(path);
  const { rank = "detail", identifying = true } = factNamed(name) ?? {};
  return scope === "event" ? told : { ...told, rank: rank === "internal" ? "detail" : rank, identifying };
}

export const unsettledOf = memoized((view: RecordView): SummaryLine[] => {
  const { record, rules } = view;
  const undone = record.undone
    .filter(({ path }) => !path.startsWith("name/"))
    .map(({ path, unit, value }) => {
      const back = valueText(view, path, record.current(path)[0]?.value);
      // What the unit wrote of a person is about its other patient.
      const text = path.startsWith("event/")
        ? say("undone", view.unitName(unit), valueText(view, path, value), back)
        : say("undone-fact", view.unitName(unit), pathLabel(view, path), back);
      return about(path, line("undone", text, [path]));
    });
  const unshown = unshownCount(record);
  return [
    ...record.conflicts.map(({ path }) =>
      about(path, line("dispute", disputeText(view, path), [path], pathLabel(view, path))),
    ),
    ...doubtsOf(view).map(({ text, paths }) => line("doubt", text, paths)),
    ...wrongClocks(view).map(({ text }) => line("clock", text)),
    ...holding(view, VOCABULARY.contradictions).map(({ label }) => line("contradiction", label)),
    ...undone,
    ...courseOf(record)
      .filter(({ state, at }) => state === "valid" && at === undefined)
      .map(({ path, event }) => line("untimed", eventText(rules, event), [path])),
    ...(unshown > 0 ? [line("unreadable", say("unreadable", unshown))] : []),
  ];
});
