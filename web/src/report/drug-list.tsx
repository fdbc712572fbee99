import { useMemo } from "preact/hooks";
import { DRUG_ROUTES, optionLabel } from "../record/beyond-mind.ts";
import { Badge } from "../ui/index.ts";
import { type DrugTotal, drugTotals } from "../summary/drug-totals.ts";
import { Disputed } from "./facts.tsx";
import type { RecordView } from "../summary/view.ts";
import { drugName } from "../summary/event-wording.ts";

/** How much of each drug both crews have given, and what is not in that sum. */
export function DrugList({ view }: { view: RecordView }) {
  const totals = drugTotals(view.record);
  return useMemo(() => <Totals view={view} totals={totals} />, [totals, view.wording]);
}

function Totals({ view, totals }: { view: RecordView; totals: readonly DrugTotal[] }) {
  if (totals.length === 0) return <p class="muted">Keine Medikamente dokumentiert.</p>;
  return (
    <ul class="drug-totals">
      {totals.map((drug) => (
        <li key={drug.key}>
          <span class="drug-name">{drugName(view.rules, drug.drug)}</span>
          <strong class="drug-sum">
            {[drug.total, drug.rate && `Rate ${drug.rate}`].filter(Boolean).join(", ")}
          </strong>
          <span class="drug-detail">
            {detailOf(view, drug)}{" "}
            {drug.withoutDose > 0 && <Badge tone="warning">{drug.withoutDose}× ohne Dosis</Badge>}{" "}
            {drug.doubtful && <Badge tone="warning">evtl. doppelt erfasst</Badge>}
          </span>
          {drug.disputed.map(({ path }) => (
            <span key={path} class="drug-dispute">
              <Disputed view={view} path={path} />, nicht mitgezählt
            </span>
          ))}
        </li>
      ))}
    </ul>
  );
}

function detailOf(view: RecordView, { given, routes }: DrugTotal): string {
  const last = given.at(-1);
  if (!last) return "";
  const when = view.time(last.event.at);
  // Inhaled and injected adrenaline make one sum, which says little without its parts.
  const ways = routes
    .map(({ route, total }) => `${routes.length > 1 ? total : ""} ${optionLabel(DRUG_ROUTES, route)}`.trim())
    .join(", ");
  return [ways, given.length > 1 ? `${given.length} Gaben, zuletzt ${when}` : when]
    .filter(Boolean)
    .join(" · ");
}
