/** Values outside the timeline, shown so that a disputed one never looks empty or settled. */

import type { ComponentChildren } from "preact";
import type { StoredEntry } from "../record/index.ts";
import { Badge, DisputedBadge } from "../ui/index.ts";
import { sidesOf } from "./disputes.ts";
import type { RecordView } from "./view.ts";
import { nameLabel, valueText } from "./wording/paths.ts";

export type FactRow = readonly [label: string, value: ComponentChildren];

export function AdditionMark({ view, entries }: { view: RecordView; entries: readonly StoredEntry[] }) {
  return entries.some(({ id }) => view.additions.has(id)) ? <> <Badge tone="info">Nachtrag</Badge></> : null;
}

/** All sides of a conflict on one line. */
export function disputeText(view: RecordView, path: string): string {
  const sides = sidesOf(view.record.current(path)).map(
    ({ value, entries }) => `${valueText(view, path, value)} (${view.unitName(entries[0].unit)})`,
  );
  return sides.join(" oder ");
}

export function Disputed({ view, path }: { view: RecordView; path: string }) {
  return (
    <span>
      <DisputedBadge /> {disputeText(view, path)}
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
  return present.length > 0 ? present.flatMap((part, index) => (index ? [separator, part] : [part])) : undefined;
}
