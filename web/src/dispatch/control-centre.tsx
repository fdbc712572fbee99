import { useState } from "preact/hooks";
import { AccountMenu, api, Await, useLoaded } from "../account/index.ts";
import { usePolling } from "../hospital/polling.ts";
import type { DispatchMission } from "../generated/DispatchMission.ts";
import { AppBar, Button, EmptyState, present, TextField } from "../ui/index.ts";
import "./dispatch.css";
import { MissionCard } from "./mission-card.tsx";
import { MissionForm } from "./mission-form.tsx";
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
        <Await loaded={reference}>{(loaded) => <Missions reference={loaded} />}</Await>
      </main>
    </>
  );
}

function Missions({ reference }: { reference: Reference }) {
  const [search, setSearch] = useState("");
  const missions = useLoaded(() => api.get<DispatchMission[]>("/dispatch/missions", { search }), [search]);
  usePolling(missions.reload, REFRESH_MS);
  const announce = () =>
    void present((close) => <MissionForm reference={reference} onClose={close} />).then(missions.reload);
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
      <Await loaded={missions}>
        {(found) =>
          found.length === 0 ? (
            <EmptyState icon="alarm" title={search ? "Kein Einsatz mit dieser Nummer" : "Noch kein Einsatz"}>
              Alarmierte Fahrzeuge finden ihr Protokoll ausgefüllt auf dem Tablet.
            </EmptyState>
          ) : (
            found.map((mission) => (
              <MissionCard
                key={mission.number}
                mission={mission}
                reference={reference}
                onChange={missions.reload}
              />
            ))
          )
        }
      </Await>
    </>
  );
}
