/** Each measure once, with the times at which it was taken. */

import type { SummaryLine } from "../generated/SummaryLine.ts";
import { measureNamed, say } from "../record/vocabulary.ts";
import { marked } from "./corrections.ts";
import { grouped } from "./course.ts";
import { isDoubted } from "./doubts.ts";
import { measureWords } from "./event-wording.ts";
import { lineOf, pathsOf, toneOf } from "./line.ts";
import type { RecordView } from "./view.ts";

export function measureLines(view: RecordView): SummaryLine[] {
  const taken = grouped(view.record, (event) =>
    event.kind === "measure" ? [event.field, event.code] : undefined,
  );
  return taken.map(({ key: [field, code], items }) => {
    const [measure, [label, value]] = [measureNamed(field), measureWords(field, code)];
    const doubted = items.some(({ path }) => isDoubted(view, path));
    const times = items.map((item) => marked(view, item, view.timeOrNone(item.at))).join(", ");
    const tone = toneOf(
      doubted || items.some(({ state }) => state !== "valid"),
      measure?.alert.includes(code),
    );
    const line = lineOf(field, label, value, [times, doubted && say("doubted")], pathsOf(items), tone);
    return { ...line, rank: measure?.rank ?? "usual" };
  });
}
