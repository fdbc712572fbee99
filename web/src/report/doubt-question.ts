import type { Doubt } from "../generated/Doubt.ts";
import { eventWords } from "../summary/event-wording.ts";
import { courseOf } from "../summary/index.ts";
import type { RecordView } from "../summary/view.ts";

const COUNTS = new Map([
  [2, "Zwei"],
  [3, "Drei"],
  [4, "Vier"],
]);

/** How a doubt is put to the crew and to the office: `Morphin: eine Gabe oder zwei?`, and its two answers. */
export function questionOf(view: RecordView, { paths }: Doubt) {
  const event = courseOf(view.record).find(({ path }) => path === paths[0])?.event;
  const subject = event ? eventWords(view.rules, event).title : "Eintrag";
  const count = COUNTS.get(paths.length) ?? `${paths.length}`;
  const times = COUNTS.has(paths.length) ? `${count}mal` : `${count}-mal`;
  return event?.kind === "drug"
    ? {
        subject,
        question: `${subject}: eine Gabe oder ${count.toLowerCase()}?`,
        one: "Eine Gabe",
        separate: `${count} Gaben`,
      }
    : {
        subject,
        question: `${subject}: einmal oder ${times.toLowerCase()}?`,
        one: "Einmal",
        separate: times,
      };
}
