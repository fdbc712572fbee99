/** Values outside the timeline, shown so that a disputed one never looks empty or settled. */

import type { ComponentChildren } from "preact";
import { readEvent, type StoredEntry } from "../record/index.ts";
import { Badge, DisputedBadge } from "../ui/index.ts";
import { sidesAt } from "../summary/disputes.ts";
import type { RecordView } from "../summary/view.ts";
import { eventWords } from "../summary/event-wording.ts";
import { nameLabel, valueText } from "../summary/path-wording.ts";

export type FactRow = readonly [label: string, value: ComponentChildren];

export function AdditionMark({ view, entries }: { view: RecordView; entries: readonly StoredEntry[] }) {
  return entries.some(({ id }) => view.additions.has(id)) ? (
    <>
      {" "}
      <Badge tone="info">Nachtrag</Badge>
    </>
  ) : null;
}

/** All sides of a conflict on one line. The time and title that events share are said once, or not if `brief`. */
export function disputeText(view: RecordView, path: string, brief = false): string {
  const sides = sidesAt(view.record, path).map(({ value, entries }) => {
    const event = readEvent(value);
    const words = event && eventWords(view.rules, event);
    const lead = event && words?.detail ? `${view.time(event.at)} ${words.title}: ` : undefined;
    return {
      lead,
      detail: words?.detail,
      whole: valueText(view, path, value),
      unit: view.unitName(entries[0].unit),
    };
  });
  const shared = sides.every(({ lead }) => lead === sides[0]?.lead) ? sides[0]?.lead : undefined;
  const versions = sides
    .map(({ detail, whole, unit }) => `${shared ? detail : whole} (${unit})`)
    .join(" oder ");
  return shared && !brief ? shared + versions : versions;
}

export function Disputed({ view, path, brief }: { view: RecordView; path: string; brief?: boolean }) {
  return (
    <span>
      <DisputedBadge /> {disputeText(view, path, brief)}
    </span>
  );
}

/** What the first of the paths that says anything holds. */
export function factAt(view: RecordView, ...paths: string[]): ComponentChildren {
  const { record } = view;
  const path = paths.find((one) => record.isDisputed(one) || (record.value(one) ?? "") !== "");
  if (path === undefined) return undefined;
  if (record.isDisputed(path)) return <Disputed view={view} path={path} />;
  return (
    <span class="free-text">
      {valueText(view, path, record.value(path))}
      <AdditionMark view={view} entries={record.current(path)} />
    </span>
  );
}

export function patientRows(view: RecordView, names: readonly string[]): FactRow[] {
  return names.map((name) => [nameLabel(view, name), factAt(view, `patient/${name}`)]);
}

/** Those that exist, with a separator between them; nothing if none does. */
export function joined(parts: readonly ComponentChildren[], separator: ComponentChildren = " · ") {
  const present = parts.filter((part) => part != null && part !== "" && part !== false);
  return present.length > 0
    ? present.flatMap((part, index) => (index ? [separator, part] : [part]))
    : undefined;
}
