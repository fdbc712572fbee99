import type { Mission } from "../../device/index.ts";
import { Badge, Card, DisputedBadge, ListRow } from "../../ui/index.ts";
import { intents } from "../mission/intents.ts";
import { FieldInput } from "./field-input.tsx";
import { type Gap, gapsOf } from "../mission/missing.ts";
import { fieldOf } from "../mission/reading.ts";

/** Before signing: what is missing and why. What a tap or two can answer is answered right here. */
export function MissingList({ mission }: { mission: Mission }) {
  const gaps = gapsOf(mission);
  if (gaps.length === 0) return null;
  const answersInPlace = ({ name, disputed, finding }: Gap) => {
    const field = fieldOf(mission, name);
    const enteredDirectly = field?.scope === "unit" || field?.scope === "patient";
    // Typed text would vanish from the list with its first saved letter.
    const tapped = field?.format === "code" || field?.format === "instant" || name === "NummerZK";
    return (
      name === "Diagnose" || (enteredDirectly && tapped && !disputed && finding.rule === "field-missing")
    );
  };
  return (
    <Card title="Das fehlt noch" class="missing" action={<Badge tone="warning">{gaps.length}</Badge>}>
      <ul class="list">
        {gaps.map((gap) =>
          answersInPlace(gap) ? (
            <li key={gap.name} class="missing-field">
              {gap.name === "Diagnose" && <span class="field-label">{gap.label}</span>}
              <FieldInput mission={mission} field={gap.name} afterwards />
            </li>
          ) : (
            <GapRow key={gap.name} mission={mission} gap={gap} explained />
          ),
        )}
      </ul>
    </Card>
  );
}

export function GapRow({ mission, gap, explained }: { mission: Mission; gap: Gap; explained?: boolean }) {
  const { finding, disputed } = gap;
  return (
    <ListRow
      title={gap.label}
      detail={
        !disputed &&
        (explained || finding.rule !== "field-missing") &&
        finding.message.replace(`„${gap.label}“ fehlt. `, "")
      }
      end={disputed && <DisputedBadge />}
      onClick={() => intents.goToField(mission, gap.target)}
    />
  );
}
