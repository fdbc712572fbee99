import { useState } from "preact/hooks";
import { api, fieldError, FormSheet, useLoaded } from "../../account/index.ts";
import type { DeviceListing } from "../../generated/DeviceListing.ts";
import type { EnrolmentOffer } from "../../generated/EnrolmentOffer.ts";
import type { Vehicle } from "../../generated/Vehicle.ts";
import { Banner, Button, EmptyState, present, Sheet, TextField } from "../../ui/index.ts";
import { QrCode } from "../../ui/qr-code.tsx";
import { Choice, inOrder } from "../master-data/editing.tsx";
import { formatInstant, stationName, useRefresh } from "../shell/index.ts";

interface Enrolment extends EnrolmentOffer {
  vehicle: Vehicle;
}

const loadDevices = () => api.get<DeviceListing[]>("/devices");

/** Asks for the vehicle, then shows the one-time code until a tablet has used it. */
export async function enrolTablet(): Promise<void> {
  const [vehicles, known] = await Promise.all([api.get<Vehicle[]>("/vehicles"), loadDevices()]);
  const inService = inOrder(vehicles.filter(({ retired }) => !retired));
  const enrolment = await present<Enrolment>((close) => (
    <VehicleSheet vehicles={inService} onClose={close} />
  ));
  if (enrolment) await present((close) => <CodeSheet enrolment={enrolment} known={known} onClose={close} />);
}

function VehicleSheet({
  vehicles,
  onClose,
}: {
  vehicles: Vehicle[];
  onClose: (enrolment?: Enrolment) => void;
}) {
  const [unit, setUnit] = useState(vehicles.length === 1 ? vehicles[0]?.id : undefined);
  const [typedName, setName] = useState<string>();
  const vehicle = vehicles.find(({ id }) => id === unit);
  const name = typedName ?? (vehicle ? `Gerät ${vehicle.name}` : "");
  const issue = async () => {
    if (!vehicle) throw new Error("Bitte ein Fahrzeug wählen.");
    onClose({
      vehicle,
      ...(await api.post<EnrolmentOffer>(`/vehicles/${vehicle.id}/enrolment-code`, { name })),
    });
  };
  return (
    <FormSheet title="Gerät anmelden" submit="Code anzeigen" onSubmit={issue} onClose={() => onClose()}>
      {(failure) => (
        <>
          <Choice
            label="Fahrzeug"
            hint={vehicles.length === 0 ? "Legen Sie zuerst unter „Fahrzeuge“ eines an." : undefined}
            options={vehicles.map(({ id, name, station }) => ({
              value: id,
              label: `${name} (${stationName(station)})`,
            }))}
            value={unit ?? ""}
            error={undefined}
            onInput={setUnit}
          />
          <TextField
            label="Name des Geräts"
            hint="Woran Sie es wiedererkennen, etwa die Inventarnummer."
            error={fieldError(failure, "name")}
            value={name}
            onInput={setName}
          />
        </>
      )}
    </FormSheet>
  );
}

function CodeSheet(props: { enrolment: Enrolment; known: DeviceListing[]; onClose: () => void }) {
  const { vehicle, code, expires_at } = props.enrolment;
  const devices = useLoaded(loadDevices);
  useRefresh(devices.reload, 2000);
  const enrolled = devices.data?.find(
    ({ id, unit }) => unit === vehicle.id && props.known.every((old) => old.id !== id),
  );
  const link = `${location.origin}/#enrol=${code}`;
  const isLocal = ["localhost", "127.0.0.1", "[::1]"].includes(location.hostname);
  const footer = (
    <Button variant={enrolled ? "primary" : "secondary"} wide onClick={props.onClose}>
      {enrolled ? "Fertig" : "Schließen, der Code bleibt gültig"}
    </Button>
  );
  return (
    <Sheet title={`Gerät für ${vehicle.name}`} onClose={props.onClose} footer={footer}>
      {enrolled ? (
        <div role="status">
          <EmptyState icon="check" title={`„${enrolled.name}“ ist angemeldet`}>
            Am Gerät jetzt den eigenen Namen wählen und die PIN eingeben.
          </EmptyState>
        </div>
      ) : (
        <>
          <p>
            Scannen Sie den QR-Code mit dem Gerät. Oder öffnen Sie dort <strong>{location.origin}</strong> und
            geben Sie den Code ein.
          </p>
          <div class="scan-me">
            <QrCode text={link} label="QR-Code zum Anmelden des Geräts" />
          </div>
          <code class="secret">{code}</code>
          <p class="muted small">
            Der Code gilt einmal{expires_at && `, bis ${formatInstant(expires_at)}`}. Ein neuer Code für
            dieses Fahrzeug ersetzt ihn.{" "}
            <a href={link} target="_blank" rel="noreferrer">
              Diesen Browser als Gerät anmelden
            </a>
          </p>
          {isLocal && (
            <Banner tone="warning">
              Diese Adresse gilt nur auf diesem Rechner. Für ein Gerät braucht der Server eine Adresse mit
              HTTPS; öffnen Sie diese Seite dann darüber.
            </Banner>
          )}
        </>
      )}
    </Sheet>
  );
}
