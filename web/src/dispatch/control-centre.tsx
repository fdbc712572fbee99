import { useState } from "preact/hooks";
import { AccountMenu, api, Await, useLoaded, usePolling } from "../account/index.ts";
import type { DispatchMission } from "../generated/DispatchMission.ts";
import { AppBar, Button, EmptyState, present, TextField } from "../ui/index.ts";
import "./dispatch.css";
import { IncidentCard } from "./incident-card.tsx";
import { IncidentForm } from "./incident-form.tsx";
import { loadReference, type Reference } from "./requests.ts";

const REFRESH_MS = 10_000;

export function ControlCentre() {
  const reference = useLoaded(loadReference);
  return (
    <>
      <AppBar title="Leitstelle">
        <AccountMenu />
      </AppBar>
      <main class="page">
        <Await loaded={reference}>{(loaded) => <Incidents reference={loaded} />}</Await>
      </main>
    </>
  );
}

function Incidents({ reference }: { reference: Reference }) {
  const [search, setSearch] = useState("");
  const incidents = useLoaded(() => api.get<DispatchMission[]>("/dispatch/missions", { search }), [search]);
  usePolling(incidents.reload, REFRESH_MS);
  const announce = () =>
    void present((close) => <IncidentForm reference={reference} onClose={close} />).then(incidents.reload);
  return (
    <>
      <div class="row spread">
        <h1 class="grow">Einsätze</h1>
        <TextField
          type="search"
          label="Einsatznummer suchen"
          hideLabel
          placeholder="Einsatznummer suchen"
          value={search}
          onInput={setSearch}
        />
        <Button variant="primary" icon="plus" onClick={announce}>
          Neuer Einsatz
        </Button>
      </div>
      <Await loaded={incidents}>
        {(found) =>
          found.length === 0 ? (
            <EmptyState icon="alarm" title={search ? "Kein Einsatz mit dieser Nummer" : "Noch kein Einsatz"}>
              Alarmierte Fahrzeuge finden ihr Protokoll ausgefüllt auf dem Tablet.
            </EmptyState>
          ) : (
            found.map((incident) => (
              <IncidentCard
                key={incident.number}
                incident={incident}
                reference={reference}
                onChange={incidents.reload}
              />
            ))
          )
        }
      </Await>
    </>
  );
}
