import type { Mission } from "../../device/index.ts";
import { warningsOf } from "../../record/index.ts";
import { EmptyState, ListRow } from "../../ui/index.ts";
import { GapRow } from "../entry/missing-list.tsx";
import { intents } from "../mission/intents.ts";
import { gapsOf } from "../mission/missing.ts";
import { ownAssessment } from "../mission/reading.ts";

/** The live list of what is missing or odd. Each line leads to its field. */
export function OpenItems({ mission }: { mission: Mission }) {
  const gaps = gapsOf(mission);
  const warnings = warningsOf(ownAssessment(mission));
  return (
    <div class="open-items">
      {gaps.length === 0 ? (
        <EmptyState icon="check" title="Nichts fehlt">
          Alle Pflichtangaben sind da.
        </EmptyState>
      ) : (
        <ul class="list">
          {gaps.map((gap) => (
            <GapRow key={gap.name} mission={mission} gap={gap} />
          ))}
        </ul>
      )}
      {warnings.length > 0 && (
        <>
          <h3 class="field-label">Hinweise</h3>
          <ul class="list">
            {warnings.map(({ rule, name, path, message }) => (
              <ListRow
                key={`${rule} ${name} ${path}`}
                icon="info"
                tone="warning"
                title={<span class="small">{message}</span>}
                onClick={() => intents.goToField(mission, path ?? name)}
              />
            ))}
          </ul>
        </>
      )}
    </div>
  );
}
