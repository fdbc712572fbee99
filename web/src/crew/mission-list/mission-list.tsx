import { useEffect } from "preact/hooks";
import { applyUpdate, device, gate, isUpdateReady, type Mission, type Values } from "../../device/index.ts";
import { AppBar, Banner, Button, EmptyState, IconButton, toggleTheme } from "../../ui/index.ts";
import { isFinished } from "../mission/reading.ts";
import { go, missionHref } from "../mission/route.ts";
import { SyncIndicator } from "../access/sync-indicator.tsx";
import { AlarmInbox } from "../alarm/alarm-inbox.tsx";
import { PasteAlarm } from "../alarm/paste-alarm.tsx";
import { joinMission } from "../joining/joining.tsx";
import { Questions } from "../questions/questions.tsx";
import { furtherPatient } from "./further-patient.ts";
import { MissionCard } from "./mission-card.tsx";
import "./missions.css";

async function start(values?: Values) {
  go(missionHref((await device().start(values)).id));
}

export function MissionList() {
  const { missions, setup, staff } = device();
  const running = missions.value.filter((mission) => !isFinished(mission));
  const finished = missions.value.filter(isFinished);
  const [latest] = running;
  useEffect(() => void (document.title = "Einsätze · Rendezvous"), []);
  return (
    <>
      <AppBar title={setup.value.unit.name}>
        <SyncIndicator />
        <IconButton icon="moon" label="Tag oder Nacht" onClick={toggleTheme} />
      </AppBar>
      <main class="page mission-list">
        <div class="row spread">
          <div class="grow">
            <h1>Einsätze</h1>
            <p class="muted">{staff.value.name}</p>
          </div>
          <Button icon="lock" onClick={() => gate.lock()}>
            Sperren
          </Button>
        </div>
        <AlarmInbox onOpen={(id) => go(missionHref(id))} />
        <Questions />
        <UpdateOffer />
        <div class="mission-actions">
          <Button variant="primary" large icon="plus" onClick={() => start()}>
            Neuer Einsatz
          </Button>
          <Button large icon="qr" onClick={joinMission}>
            Einsatz beitreten
          </Button>
          <PasteAlarm unit={setup.value.unit.id} onStart={start} />
        </div>
        {missions.value.length === 0 && (
          <EmptyState icon="ambulance" title="Kein Einsatz auf diesem Gerät">
            Wer zuerst beim Patienten ist, beginnt. Die zweite Besatzung tritt mit dem Code bei, auch ohne
            Netz.
          </EmptyState>
        )}
        <Missions title="Laufend" missions={running} />
        {latest && (
          <Button variant="quiet" icon="people" onClick={() => start(furtherPatient(latest, missions.value))}>
            Weiterer Patient vor Ort
          </Button>
        )}
        <Missions title="Abgeschlossen" missions={finished} />
      </main>
    </>
  );
}

function Missions({ title, missions }: { title: string; missions: readonly Mission[] }) {
  if (missions.length === 0) return null;
  return (
    <section class="stack tight">
      <h2>{title}</h2>
      <ul class="mission-cards">
        {missions.map((mission) => (
          <li key={mission.id}>
            <MissionCard mission={mission} />
          </li>
        ))}
      </ul>
    </section>
  );
}

/** Only here, between missions, and never while an entry exists in memory alone. */
function UpdateOffer() {
  if (!isUpdateReady.value || device().troubles.saveFailure.value) return null;
  return (
    <Banner
      icon="download"
      title="Eine neue Version ist bereit."
      action={<Button onClick={() => device().saved().then(applyUpdate)}>Aktualisieren</Button>}
    >
      Das geht auch ohne Netz, und alle Einsätze bleiben.
    </Banner>
  );
}
