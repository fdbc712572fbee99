import { useState } from "preact/hooks";
import { account, api, Await, fieldError, FormSheet, useLoaded } from "../../account/index.ts";
import type { Service } from "../../generated/Service.ts";
import type { Station } from "../../generated/Station.ts";
import type { StationForm } from "../../generated/StationForm.ts";
import { Button, EmptyState, present, TextField } from "../../ui/index.ts";
import { counted, loadStations, Page, Table } from "../shell/index.ts";
import { loadRulebook } from "./choices.ts";
import { Choice, edit, editColumn, inOrder, nameColumn, RetireBox } from "./editing.tsx";
import { FavouritesSheet } from "./favourites.tsx";
import { ProfileButton } from "./profile.tsx";

const PROTOCOL_TYPES = [
  { value: "RD", label: "Rettungswache (RD)" },
  { value: "NA", label: "Notarztstandort (NA)" },
];

export async function editStation(station?: Station): Promise<void> {
  await edit<StationForm, Station>({
    noun: "Wache",
    path: "/stations",
    id: station?.id,
    initial: station ?? { name: "", projekt_id: "", leitstelle: "", protocol_type: "", retired: false },
    fields: (draft) => (
      <>
        <TextField label="Name" required autofocus {...draft.bind("name")} />
        <Choice
          label="Art"
          hint="Stehen NEF und RTW im selben Haus, sind das für das Register zwei Wachen."
          options={PROTOCOL_TYPES}
          {...draft.bind("protocol_type")}
        />
        <TextField
          label="ProjektID"
          hint="Das Register vergibt sie, wenn der Standort dort angemeldet wird. Noch keine? Tragen Sie vorläufig 1 ein, bei der nächsten Wache 2: Dokumentieren, Drucken und Auswerten geht damit. Ans Register liefern Sie erst mit der echten."
          inputMode="numeric"
          required
          {...draft.bind("projekt_id")}
        />
        <TextField
          label="Leitstelle"
          hint="Die Kreiskennung der Heimatleitstelle, zum Beispiel S."
          required
          {...draft.bind("leitstelle")}
        />
        {station && <RetireBox draft={draft}>Stillgelegt. Ihre Protokolle bleiben lesbar.</RetireBox>}
      </>
    ),
  });
  await loadStations();
}

function ServiceSheet({ service, onClose }: { service: Service; onClose: () => void }) {
  const [name, setName] = useState(service.name);
  const save = () => api.put("/service", { name, expected: service }).then(onClose);
  return (
    <FormSheet title="Name des Rettungsdienstes" submit="Speichern" onSubmit={save} onClose={onClose}>
      {(failure) => (
        <TextField
          label="Name"
          hint="Er steht mit dem Namen der Wache im Kopf jedes Protokolls."
          required
          autofocus
          value={name}
          error={fieldError(failure, "name")}
          onInput={setName}
        />
      )}
    </FormSheet>
  );
}

function ServiceName({ mayChange }: { mayChange: boolean }) {
  const loaded = useLoaded(() => api.get<Service>("/service"));
  const change = (service: Service) =>
    present((close) => <ServiceSheet service={service} onClose={() => close()} />).then(loaded.reload);
  return (
    <Await loaded={loaded}>
      {(service) => (
        <p class="row">
          Rettungsdienst: <strong>{service.name || "noch ohne Namen"}</strong>
          {mayChange && (
            <Button variant="quiet" icon="edit" onClick={() => change(service)}>
              Namen festlegen
            </Button>
          )}
        </p>
      )}
    </Await>
  );
}

export function StationsPage() {
  const isAdmin = account.value?.role === "admin";
  const loaded = useLoaded(loadStations);
  const change = (station?: Station) => editStation(station).then(loaded.reload);
  const chooseFavourites = async (station: Station) => {
    const rulebook = await loadRulebook();
    await present((close) => <FavouritesSheet station={station} rulebook={rulebook} onClose={close} />);
    await loaded.reload();
  };
  return (
    <Page
      title="Wachen"
      lead="ProjektID und Leitstelle stehen in jedem Datensatz. Eine Änderung gilt für Einsätze, die danach beginnen."
      actions={
        isAdmin && (
          <>
            <ProfileButton />
            <Button variant="primary" icon="plus" onClick={() => change()}>
              Wache anlegen
            </Button>
          </>
        )
      }
    >
      <ServiceName mayChange={isAdmin} />
      <Await loaded={loaded}>
        {(stations) => (
          <Table<Station>
            caption="Wachen"
            rows={inOrder(stations)}
            rowKey={({ id }) => id}
            empty={<EmptyState icon="place" title="Noch keine Wache" />}
            columns={[
              nameColumn("Name", "stillgelegt"),
              {
                header: "Art",
                cell: (station) => PROTOCOL_TYPES.find(({ value }) => value === station.protocol_type)?.label,
              },
              { header: "ProjektID", cell: (station) => station.projekt_id },
              { header: "Leitstelle", cell: (station) => station.leitstelle },
              {
                header: "Medikamente",
                cell: (station) => (
                  <Button variant="quiet" icon="star" class="flush" onClick={() => chooseFavourites(station)}>
                    {counted(station.favourite_drugs.length, "Favorit", "Favoriten")}
                    <span class="visually-hidden"> von {station.name}</span>
                  </Button>
                ),
              },
              ...(isAdmin ? [editColumn<Station>(change)] : []),
            ]}
          />
        )}
      </Await>
    </Page>
  );
}
