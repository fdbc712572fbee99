import type { Mission } from "../../device/index.ts";
import { Card } from "../../ui/index.ts";
import { ConflictCard } from "./conflict-card.tsx";

/** Every open conflict of the record; nothing if there is none. */
export function ConflictList({ mission }: { mission: Mission }) {
  const { conflicts } = mission.record.value;
  if (conflicts.length === 0) return null;
  return (
    <Card
      icon="disputed"
      title={
        conflicts.length === 1 ? "Eine Angabe ist strittig" : `${conflicts.length} Angaben sind strittig`
      }
    >
      <div class="columns">
        {conflicts.map(({ path }) => (
          <ConflictCard key={path} mission={mission} path={path} />
        ))}
      </div>
    </Card>
  );
}
