import { DisputedBadge } from "../ui/index.ts";
import { type CourseItem, standing } from "./course.ts";
import type { RecordView } from "./view.ts";
import { byFindingOrder, type FindingWords, findingWords } from "./wording/findings.ts";

interface Reading extends FindingWords {
  item: CourseItem;
}

/** Per finding its earliest and its latest value, of either crew. A disputed one shows all its versions. */
function firstAndLast(view: RecordView): { name: string; first: Reading; last: Reading }[] {
  const rows = new Map<string, { name: string; first: Reading; last: Reading }>();
  for (const item of standing(view.record, "findings")) {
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
  const cell = ({ text, item }: Reading) => (
    <>
      <span class="reading">{text}</span> {item.state === "disputed" && <DisputedBadge />}{" "}
      <span class="reading-time">{view.time(item.event.at)}</span>
    </>
  );
  return (
    <table class="readings">
      <thead>
        <tr>
          <th scope="col">
            <span class="visually-hidden">Befund</span>
          </th>
          <th scope="col">Zuerst</th>
          <th scope="col">Zuletzt</th>
        </tr>
      </thead>
      <tbody>
        {rows.map(({ name, first, last }) => (
          <tr key={name}>
            <th scope="row">{first.label}</th>
            <td>{cell(first)}</td>
            <td>{last.item === first.item ? <span class="muted">–</span> : cell(last)}</td>
          </tr>
        ))}
      </tbody>
    </table>
  );
}
