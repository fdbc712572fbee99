import { DisputedBadge } from "../ui/index.ts";
import { type CourseItem, countingEvents } from "../summary/course.ts";
import { joined } from "./facts.tsx";
import { ReadingsTable } from "./readings-table.tsx";
import type { RecordView } from "../summary/view.ts";
import { byFindingOrder, type FindingWords, findingWords, isInWords } from "../summary/finding-wording.ts";

interface Reading extends FindingWords {
  item: CourseItem;
}

/** Per finding its earliest and its latest value, of either crew. A disputed one shows all its versions. */
function firstAndLast(view: RecordView): { name: string; first: Reading; last: Reading }[] {
  const rows = new Map<string, { name: string; first: Reading; last: Reading }>();
  for (const item of countingEvents(view.record, "findings")) {
    const all = item.versions.flatMap((event) =>
      event.kind === "findings" ? findingWords(view.rules, event.values) : [],
    );
    for (const { name, label } of all) {
      const texts = new Set(all.filter((words) => words.name === name).map(({ text }) => text));
      const reading = { name, label, text: [...texts].join(" oder "), item };
      rows.set(name, { name, first: rows.get(name)?.first ?? reading, last: reading });
    }
  }
  return [...rows.values()].sort(byFindingOrder);
}

export function FindingsTable({ view }: { view: RecordView }) {
  const rows = firstAndLast(view);
  if (rows.length === 0) return <p class="muted">Keine Befunde dokumentiert.</p>;
  const shown = ({ text, item }: Reading) => ({
    text,
    note: joined([view.time(item.event.at), item.state === "disputed" && <DisputedBadge />], " "),
  });
  return (
    <ReadingsTable
      columns={["zuerst", "zuletzt"]}
      rows={rows.map(({ name, first, last }) => ({
        label: first.label,
        inWords: isInWords(view.rules, name),
        readings: [shown(first), last.item === first.item ? undefined : shown(last)],
      }))}
    />
  );
}
