import { device, type Mission } from "../../device/index.ts";
import { UnitBadge } from "../../report/event-line.tsx";
import { formatRelative, millis, useNow } from "../../time/index.ts";
import { viewOf } from "../mission/view.ts";
import "./timeline.css";

/** Who else is in the record, and how fresh their part of it is. */
export function Presence({ mission }: { mission: Mission }) {
  const view = viewOf(mission);
  const now = useNow();
  const others = view.units.filter((unit) => unit !== mission.unit);
  if (others.length === 0) return null;
  return (
    <ul class="presence" aria-label="Weitere Besatzungen">
      {others.map((unit) => {
        const synced = view.status?.units.find(({ id }) => id === unit)?.last_synced;
        return (
          <li key={unit}>
            <UnitBadge view={view} unit={unit} />{" "}
            {synced
              ? `${formatRelative(Math.min(millis(synced), now), now)} abgeglichen`
              : "noch nicht abgeglichen"}
          </li>
        );
      })}
      {!device().sync.value.connected && <li>Ohne Netz: Neuere Einträge der anderen können fehlen.</li>}
    </ul>
  );
}
