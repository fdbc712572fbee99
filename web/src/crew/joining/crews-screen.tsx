import { device, grouped, joinLink, type Mission } from "../../device/index.ts";
import { formatRelative, useNow } from "../../time/index.ts";
import { Badge, Button, Card, ListRow, unitTone } from "../../ui/index.ts";
import { QrCode } from "../../ui/qr-code.tsx";
import { linkWithCode } from "./joining.tsx";
import { leave } from "./leaving.ts";
import "./joining.css";

/** Who is in the record, and the ways in and out. */
export function CrewsScreen({ mission: { id } }: { mission: Mission }) {
  const mission = device().mission(id);
  if (!mission) return null;
  const isShared =
    mission.record.value.units.length > 1 || (mission.status.value?.documents ?? []).length > 1;
  return (
    <div class="columns">
      <Card title="Zweite Besatzung dazuholen" icon="qr">
        <div class="join-code">
          <QrCode text={joinLink(mission.code)} label="QR-Code zum Beitreten" size={240} />
          <code>{grouped(mission.code)}</code>
        </div>
        <p class="muted">
          Am anderen Gerät „Einsatz beitreten“ wählen, dann scannen oder eintippen. Das geht auch ohne Netz.
        </p>
      </Card>
      <div class="stack">
        <Members mission={mission} />
        <Card title="Beide haben schon begonnen?" icon="link">
          <p class="muted">Den Code der anderen Besatzung scannen. Aus beiden Protokollen wird dann eines.</p>
          <Button onClick={() => linkWithCode(mission)}>Protokolle verknüpfen</Button>
        </Card>
        {(isShared || !mission.hasOwnWork()) && (
          <Card title={isShared ? "Falscher Patient?" : "Versehentlich begonnen?"} icon="logout">
            <Button variant="danger" onClick={() => leave(mission)}>
              Protokoll verlassen
            </Button>
          </Card>
        )}
      </div>
    </div>
  );
}

function Members({ mission }: { mission: Mission }) {
  const now = useNow();
  const { clockAheadMs } = device().troubles;
  const members = mission.status.value?.units ?? [];
  const units = [...new Set([mission.unit, ...members.map(({ id }) => id), ...mission.record.value.units])];
  const detailOf = (unit: string) => {
    if (unit === mission.unit) return "Dieses Fahrzeug";
    const synced = members.find(({ id }) => id === unit)?.last_synced;
    // The instant is the server's.
    return synced
      ? `Letzter Abgleich ${formatRelative(synced, now - clockAheadMs.value)}`
      : "Noch kein Abgleich";
  };
  return (
    <Card title="In diesem Protokoll" icon="people">
      <ul class="list">
        {units.map((unit) => (
          <ListRow
            key={unit}
            title={
              <Badge tone={unitTone(unit, units)}>
                {members.find(({ id }) => id === unit)?.name ?? device().unitName(unit)}
              </Badge>
            }
            detail={detailOf(unit)}
            end={
              members.find(({ id }) => id === unit)?.signed && (
                <Badge tone="success" icon="signature">
                  unterschrieben
                </Badge>
              )
            }
          />
        ))}
      </ul>
    </Card>
  );
}
