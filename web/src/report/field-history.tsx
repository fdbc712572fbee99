import { useState } from "preact/hooks";
import { VOCABULARY } from "../record/vocabulary.ts";
import { formatDateTime } from "../time/index.ts";
import { Badge, Card, Checkbox, DisputedBadge, TextField } from "../ui/index.ts";
import { AdditionMark } from "./marks.tsx";
import { type RecordSource, type RecordView, useRecordView } from "../summary/view.ts";
import { partsOf, pathLabel, valueText } from "../summary/path-wording.ts";
import { courseOf } from "../summary/course.ts";
import "./report.css";

const SHOWN_CHARACTERS = 500;

/** Every value that one path has had, oldest first, with who wrote it and when. */
export function PathHistory({ view, path }: { view: RecordView; path: string }) {
  const { record, rules } = view;
  const current = record.current(path);
  return (
    <ol class="history">
      {record.history(path).map((entry) => {
        const holds = current.includes(entry);
        const text = valueText(view, path, entry.value);
        return (
          <li key={entry.id}>
            <span class="free-text">
              {holds ? <b>{text}</b> : <s>{text}</s>} {!holds && <Badge>ersetzt</Badge>}
              {holds && record.isDisputed(path) && <DisputedBadge />}{" "}
              <AdditionMark view={view} entries={[entry]} />{" "}
              {view.relayed.has(entry.id) && <Badge>über anderes Gerät übermittelt</Badge>}
            </span>
            <span class="muted small">
              {view.writer(entry)} · {formatDateTime(entry.entered, rules.timeZone)}
            </span>
          </li>
        );
      })}
    </ol>
  );
}

function groupsOf(view: RecordView): [title: string, paths: string[]][] {
  const { record } = view;
  const order = VOCABULARY.facts.map(({ name }) => name);
  const rank = (path: string) => order.indexOf(partsOf(path).name) + 1 || order.length + 1;
  const under = (...prefixes: string[]) =>
    prefixes.flatMap((prefix) => record.paths(prefix)).sort((a, b) => rank(a) - rank(b));
  const known: [string, string[]][] = [
    ["Patient", under("patient/")],
    ...view.units.map((unit): [string, string[]] => [
      view.unitName(unit),
      under(`unit/${unit}/`, `dispatch/${unit}/`),
    ]),
    ["Verlauf", courseOf(record).map(({ path }) => path)],
  ];
  const placed = new Set([...known.flatMap(([, paths]) => paths), ...record.paths("name/")]);
  return [...known, ["Unbekannte Einträge", record.paths().filter((path) => !placed.has(path))]];
}

/** The history of every field of a record. */
export function FieldHistory(source: RecordSource) {
  const view = useRecordView(source);
  const [search, setSearch] = useState("");
  const [onlyChanged, setOnlyChanged] = useState(false);
  const wanted = (path: string) => {
    const history = view.record.history(path);
    if (onlyChanged && history.length < 2 && !history.some(({ id }) => view.additions.has(id))) return false;
    const words = [pathLabel(view, path), ...history.map(({ value }) => valueText(view, path, value))];
    return words.join(" ").toLowerCase().includes(search.trim().toLowerCase());
  };
  const groups = groupsOf(view)
    .map(([title, paths]) => [title, paths.filter(wanted)] as const)
    .filter(([, paths]) => paths.length > 0);
  return (
    <div class="stack">
      <div class="columns history-filter">
        <TextField type="search" label="Feld oder Wert suchen" value={search} onInput={setSearch} />
        <Checkbox checked={onlyChanged} onChange={setOnlyChanged}>
          Nur Geändertes, Strittiges und Nachträge
        </Checkbox>
      </div>
      {groups.length === 0 && <p class="muted">Kein Eintrag passt dazu.</p>}
      {groups.map(([title, paths]) => (
        <Card key={title} title={title}>
          <dl class="field-history">
            {paths.map((path) => (
              <div key={path}>
                <dt>{pathLabel(view, path)}</dt>
                <dd>
                  <PathHistory view={view} path={path} />
                </dd>
              </div>
            ))}
          </dl>
        </Card>
      ))}
      {view.record.unreadable.length > 0 && (
        <Card title="Unlesbare Einträge">
          {view.record.unreadable.map(({ id, json }) => (
            <code key={id} class="free-text small">
              {id}: {json.slice(0, SHOWN_CHARACTERS)}
            </code>
          ))}
        </Card>
      )}
    </div>
  );
}
