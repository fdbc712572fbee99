import { api, Await, useLoaded } from "../../account/index.ts";
import type { Vehicle } from "../../generated/Vehicle.ts";
import type { VehicleForm } from "../../generated/VehicleForm.ts";
import { Button, EmptyState, TextField } from "../../ui/index.ts";
import { Page, stationName, Table } from "../shell/index.ts";
import { codeLabel, codeOptions, loadRulebook, obviousStation, stationOptions } from "./choices.ts";
import { Choice, edit, editColumn, inOrder, nameColumn, RetireBox } from "./editing.tsx";
import { ImportButton } from "./import.tsx";
import { useListFilter } from "./list-filter.tsx";

export async function editVehicle(vehicle?: Vehicle, stationInView?: string): Promise<void> {
  const rulebook = await loadRulebook();
  await edit<VehicleForm, Vehicle>({
    noun: "Fahrzeug",
    path: "/vehicles",
    id: vehicle?.id,
    initial: vehicle ?? {
      station: obviousStation(stationInView),
      name: "",
      vehicle_type: "",
      retired: false,
    },
    fields: (draft) => (
      <>
        <TextField
          label="Funkrufname"
          hint="So sehen es die anderen Besatzungen, zum Beispiel RTW 1/83-1."
          required
          autofocus
          {...draft.bind("name")}
        />
        <Choice
          label="Typ"
          options={codeOptions(rulebook, "Rettungsmittel")}
          {...draft.bind("vehicle_type")}
        />
        <Choice
          label="Wache"
          hint="Ein Fahrzeug bleibt mit seinen Protokollen bei seiner Wache."
          disabled={vehicle !== undefined}
          options={stationOptions(vehicle?.station)}
          {...draft.bind("station")}
        />
        {vehicle && <RetireBox draft={draft}>Stillgelegt. Seine Protokolle bleiben lesbar.</RetireBox>}
      </>
    ),
  });
}

export function VehiclesPage() {
  const loaded = useLoaded(() => Promise.all([api.get<Vehicle[]>("/vehicles"), loadRulebook()]));
  const filter = useListFilter();
  const change = (vehicle?: Vehicle) => editVehicle(vehicle, filter.station).then(loaded.reload);
  return (
    <Page
      title="Fahrzeuge"
      lead="Jedes Fahrzeug schuldet dem Register seinen eigenen Datensatz."
      actions={
        <>
          <ImportButton kind="vehicles" station={filter.station} onDone={loaded.reload} />
          <Button variant="primary" icon="plus" onClick={() => change()}>
            Fahrzeug anlegen
          </Button>
        </>
      }
    >
      {filter.controls}
      <Await loaded={loaded}>
        {([vehicles, rulebook]) => (
          <Table<Vehicle>
            caption="Fahrzeuge"
            rows={inOrder(vehicles.filter(filter.passes))}
            rowKey={({ id }) => id}
            empty={
              <EmptyState
                icon="ambulance"
                title={vehicles.length === 0 ? "Noch kein Fahrzeug" : "Kein Treffer"}
              />
            }
            columns={[
              nameColumn("Funkrufname", "stillgelegt"),
              {
                header: "Typ",
                cell: (vehicle) => codeLabel(rulebook, "Rettungsmittel", vehicle.vehicle_type),
              },
              { header: "Wache", cell: (vehicle) => stationName(vehicle.station) },
              { header: "Kennung für die Leitstelle", cell: (vehicle) => <code>{vehicle.id}</code> },
              editColumn<Vehicle>(change),
            ]}
          />
        )}
      </Await>
    </Page>
  );
}
