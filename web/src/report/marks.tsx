/** What stands beside a value that is disputed, or that came after the record was final. */

import type { StoredEntry } from "../record/index.ts";
import { disputeText } from "../summary/path-wording.ts";
import type { RecordView } from "../summary/view.ts";
import { Badge, DisputedBadge } from "../ui/index.ts";

export function AdditionMark({ view, entries }: { view: RecordView; entries: readonly StoredEntry[] }) {
  return entries.some(({ id }) => view.additions.has(id)) ? (
    <>
      {" "}
      <Badge tone="info">Nachtrag</Badge>
    </>
  ) : null;
}

export function Disputed({ view, path }: { view: RecordView; path: string }) {
  return (
    <span>
      <DisputedBadge /> {disputeText(view, path)}
    </span>
  );
}
