import { useMemo } from "preact/hooks";
import { drugTotalsOf } from "../summary/index.ts";
import type { RecordView } from "../summary/view.ts";
import { Lines } from "./lines.tsx";

/** How much of each drug both crews have given, and what is not in that sum. */
export function DrugList({ view }: { view: RecordView }) {
  const totals = drugTotalsOf(view);
  return useMemo(
    () =>
      totals.length === 0 ? (
        <p class="muted">Keine Medikamente dokumentiert.</p>
      ) : (
        <div data-section="drugs">
          <Lines view={view} lines={totals.map(({ line }) => line)} />
        </div>
      ),
    [totals, view.wording, view.additions.size],
  );
}
