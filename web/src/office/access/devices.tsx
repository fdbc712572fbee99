import { api, Await, installation, useLoaded } from "../../account/index.ts";
import type { DeviceListing } from "../../generated/DeviceListing.ts";
import type { Vehicle } from "../../generated/Vehicle.ts";
import { formatRelative } from "../../time/index.ts";
import { askToConfirm, Badge, Button, EmptyState, toast } from "../../ui/index.ts";
import { formatInstant, Page, stationName, Table, useRefresh } from "../shell/index.ts";
import { enrolTablet } from "./enrolment.tsx";

const STATES = {
  active: <Badge tone="success">angemeldet</Badge>,
  expired: <Badge tone="warning">Anmeldung abgelaufen</Badge>,
  revoked: <Badge>gesperrt</Badge>,
};

async function revoke(device: DeviceListing): Promise<void> {
  const confirmed = await askToConfirm({
    title: `„${device.name}“ sperren?`,
    text: "Das Gerät verliert sofort die Verbindung. Was es noch nicht gesendet hat, bleibt auf ihm und kommt erst an, wenn es für dasselbe Fahrzeug neu angemeldet wird.",
    confirm: "Sperren",
    danger: true,
  });
  if (!confirmed) return;
  await api.post(`/devices/${device.id}/revocation`);
  toast(`„${device.name}“ ist gesperrt.`);
}

export function DevicesPage() {
  const loaded = useLoaded(() =>
    Promise.all([api.get<DeviceListing[]>("/devices"), api.get<Vehicle[]>("/vehicles")]),
  );
  useRefresh(loaded.reload, 30_000);
  const isRevoked = (device: DeviceListing) => Number(device.standing === "revoked");
  return (
    <Page
      title="Geräte"
      lead="Ein Gerät gehört zu einem Fahrzeug. Geht es verloren, sperren Sie es hier."
      actions={
        <Button variant="primary" icon="plus" onClick={() => enrolTablet().then(loaded.reload)}>
          Gerät anmelden
        </Button>
      }
    >
      <Await loaded={loaded}>
        {([devices, vehicles]) => (
          <Table<DeviceListing>
            caption="Geräte"
            rows={devices.toSorted((a, b) => isRevoked(a) - isRevoked(b))}
            rowKey={({ id }) => id}
            empty={<EmptyState icon="qr" title="Noch kein Gerät angemeldet" />}
            columns={[
              {
                header: "Gerät",
                cell: (device) => (
                  <>
                    <strong>{device.name}</strong>
                    <span class="list-row-detail">seit {formatInstant(device.enrolled_at)}</span>
                  </>
                ),
              },
              {
                header: "Fahrzeug",
                cell: (device) => <VehicleName vehicle={vehicles.find(({ id }) => id === device.unit)} />,
              },
              {
                header: "Zuletzt verbunden",
                cell: ({ last_seen }) =>
                  last_seen ? (
                    <span title={formatInstant(last_seen)}>{formatRelative(last_seen)}</span>
                  ) : (
                    "noch nie"
                  ),
              },
              { header: "Version", cell: (device) => <Version version={device.app_version} /> },
              { header: "Zustand", cell: (device) => STATES[device.standing] },
              {
                header: "Sperren",
                kind: "actions",
                cell: (device) =>
                  device.standing !== "revoked" && (
                    <Button
                      variant="quiet"
                      aria-label={`${device.name} sperren`}
                      onClick={() => revoke(device).then(loaded.reload)}
                    >
                      Sperren
                    </Button>
                  ),
              },
            ]}
          />
        )}
      </Await>
    </Page>
  );
}

function VehicleName({ vehicle }: { vehicle: Vehicle | undefined }) {
  return (
    <>
      {vehicle?.name}
      <span class="list-row-detail">{vehicle && stationName(vehicle.station)}</span>
    </>
  );
}

function Version({ version }: { version: string | null }) {
  if (version === null) return <>–</>;
  const current = installation.value?.version;
  return (
    <>
      {version}
      {version !== current && <span class="list-row-detail">Server: {current}</span>}
    </>
  );
}
