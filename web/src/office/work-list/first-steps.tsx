import { api, Await, useLoaded } from "../../account/index.ts";
import type { DeviceListing } from "../../generated/DeviceListing.ts";
import type { StaffListing } from "../../generated/StaffListing.ts";
import type { Vehicle } from "../../generated/Vehicle.ts";
import { Button, Card, Icon } from "../../ui/index.ts";
import { enrolTablet } from "../access/enrolment.tsx";
import { editStaff } from "../master-data/staff.tsx";
import { editStation } from "../master-data/stations.tsx";
import { editVehicle } from "../master-data/vehicles.tsx";
import { href, stations } from "../shell/index.ts";

async function loadSteps() {
  const [vehicles, staff, devices] = await Promise.all([
    api.get<Vehicle[]>("/vehicles"),
    api.get<StaffListing[]>("/staff"),
    api.get<DeviceListing[]>("/devices"),
  ]);
  const vehicle = vehicles.find(({ retired }) => !retired);
  const crew = staff.filter(({ station, retired }) => station === vehicle?.station && !retired);
  return [
    {
      label: "Wache anlegen",
      why: "Mit der ProjektID, unter der das Register sie kennt, oder einer vorläufigen.",
      done: stations.value.length > 0,
      open: () => editStation(),
    },
    {
      label: "Fahrzeug anlegen",
      why: "Eines genügt für den Anfang.",
      done: vehicle !== undefined,
      open: () => editVehicle(),
    },
    {
      label: crew.length > 0 && !crew.some(({ has_pin }) => has_pin) ? "PIN vergeben" : "Person anlegen",
      why: "Mit einer PIN, die das Gerät entsperrt.",
      done: staff.some(
        (member) => member.has_pin && vehicles.some(({ station }) => station === member.station),
      ),
      open: () => editStaff(crew[0], vehicle?.station),
    },
    {
      label: "Gerät anmelden",
      why: "Mit einem QR-Code, der einmal gilt.",
      done: devices.length > 0,
      open: enrolTablet,
    },
  ];
}

/** Leads from an empty server to the first tablet, and is gone after that. */
export function FirstSteps() {
  const loaded = useLoaded(loadSteps);
  const next = loaded.data?.find(({ done }) => !done);
  if (!next && loaded.error === undefined) return null;
  return (
    <Card title="In vier Schritten zum ersten Gerät" class="first-steps">
      <Await loaded={loaded}>
        {(steps) => (
          <ol class="list">
            {steps.map((step, index) => (
              <li key={step.why} class="row" aria-current={step === next ? "step" : undefined}>
                <span class={`step-mark tone-${step.done ? "success" : step === next ? "info" : "neutral"}`}>
                  {step.done ? <Icon name="check" size={18} /> : index + 1}
                </span>
                <span class="grow">
                  <strong>{step.label}</strong>
                  <span class="list-row-detail">{step.done ? "Erledigt" : step.why}</span>
                </span>
                {step === next && (
                  <Button variant="primary" onClick={() => step.open().then(loaded.reload)}>
                    {step.label}
                  </Button>
                )}
              </li>
            ))}
          </ol>
        )}
      </Await>
      <p class="muted small">
        Ganze Listen importieren Sie unter <a href={href("vehicles")}>Fahrzeuge</a> und{" "}
        <a href={href("staff")}>Personal</a>. Vor dem ersten Transport brauchen die Besatzungen noch die{" "}
        <a href={href("hospitals")}>Kliniken</a>.
      </p>
    </Card>
  );
}
