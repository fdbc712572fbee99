import { useSignalEffect } from "@preact/signals";
import { useErrorBoundary, useRef } from "preact/hooks";
import { messageOf } from "../../api/index.ts";
import { applyUpdate, device, gate, type Mission } from "../../device/index.ts";
import { Banner, Button, EmptyState, Loading, reportFailure } from "../../ui/index.ts";
import { followJoinLink } from "../joining/joining.tsx";
import { MissionShell } from "./shell.tsx";
import { MissionList } from "../mission-list/mission-list.tsx";
import { DeviceAlerts } from "../access/device-alerts.tsx";
import { EnrolmentScreen, enrolAgain } from "../access/enrolment.tsx";
import { LockScreen } from "../access/lock-screen.tsx";
import { PlainScreen } from "../access/plain-screen.tsx";
import { go, invitation, route } from "../mission/route.ts";
import { isEntering, startFailure } from "./start.ts";
import "../access/access.css";

export function App() {
  const [crash, retry] = useErrorBoundary();
  const phase = gate.phase.value;
  if (startFailure.value) return <Failure error={startFailure.value} />;
  if (crash) return <Failure error={crash} retry={retry} />;
  if (phase === "starting" || isEntering.value) return <Loading />;
  if (phase === "unenrolled") return <EnrolmentScreen />;
  return phase === "locked" ? <LockScreen /> : <Unlocked />;
}

function Unlocked() {
  useSignalEffect(() => {
    const link = invitation.value;
    const [join, enrol] = [link?.get("join"), link?.get("enrol")];
    if (join == null && enrol == null) return;
    invitation.value = undefined;
    queueMicrotask(
      () => void (join == null ? enrolAgain(enrol ?? "") : followJoinLink(join)).catch(reportFailure),
    );
  });
  const { id, step } = route.value ?? {};
  const mission = id === undefined ? undefined : device().mission(id);
  return (
    <>
      <DeviceAlerts />
      {id === undefined ? (
        <MissionList />
      ) : mission ? (
        <OpenMission key={mission.id} mission={mission} step={step} />
      ) : (
        <Absent />
      )}
    </>
  );
}

function OpenMission({ mission, step }: { mission: Mission; step: string | undefined }) {
  useSignalEffect(() => mission.attend());
  // A document that is linked later loads in the background: the screen must not go blank under a finger.
  const hasLoaded = useRef(false);
  hasLoaded.current ||= mission.isLoaded.value;
  const failure = mission.readFailure.value;
  if (hasLoaded.current) return <MissionShell mission={mission} step={step} />;
  return failure ? <Failure error={failure} retry={() => mission.reread()} /> : <Loading />;
}

function Absent() {
  return (
    <PlainScreen title="Einsatz nicht gefunden">
      <EmptyState icon="search" title="Dieser Einsatz ist nicht auf dem Gerät.">
        Abgeschlossene Einsätze werden nach einiger Zeit entfernt. Die Verwaltung hat sie weiterhin.
      </EmptyState>
      <Button variant="primary" href="#/">
        Zu den Einsätzen
      </Button>
    </PlainScreen>
  );
}

function Failure({ error, retry }: { error: unknown; retry?: () => void }) {
  const isFromNewerRelease = error instanceof DOMException && error.name === "VersionError";
  const toList = () => {
    go("#/");
    retry?.();
  };
  return (
    <PlainScreen title="Das hat nicht geklappt">
      <Banner tone="danger" title="Gespeicherte Einträge bleiben erhalten.">
        {isFromNewerRelease
          ? "Die Daten auf dem Gerät stammen von einer neueren Version der App."
          : messageOf(error)}
      </Banner>
      {retry && <Button onClick={toList}>Zu den Einsätzen</Button>}
      <Button variant="primary" onClick={applyUpdate}>
        App neu starten
      </Button>
    </PlainScreen>
  );
}
