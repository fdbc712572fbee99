import { useSignalEffect } from "@preact/signals";
import { useState } from "preact/hooks";
import { device, TOLERATED_SKEW_MS } from "../../device/index.ts";
import { formatDuration, MINUTE } from "../../time/index.ts";
import { Banner, Button, reportFailure } from "../../ui/index.ts";
import { openModals } from "../../ui/modal.tsx";
import { enrolAgain } from "./enrolment.tsx";

/** What concerns the whole device, above every screen. */
export function DeviceAlerts() {
  return (
    <aside class="device-alerts no-print" aria-label="Meldungen des Geräts">
      <SaveAlarm />
      <SignedOut />
      <ClockWarning />
      <Damage />
      <Erased />
    </aside>
  );
}

function SaveAlarm() {
  const failure = device().troubles.saveFailure;
  useSignalEffect(() => {
    if (!failure.value) return;
    if (navigator.userActivation?.hasBeenActive) navigator.vibrate?.([300, 100, 300]);
    // The banner is behind an open sheet.
    if (openModals.peek().length > 0)
      queueMicrotask(() => reportFailure("Speichern ist fehlgeschlagen. Bitte die Meldung oben beachten."));
  });
  if (!failure.value) return null;
  return (
    <div class="save-alarm">
      <Banner tone="danger" title="Nicht gespeichert. Bitte die App nicht schließen!">
        {failure.value === "QuotaExceededError"
          ? "Der Speicher des Geräts ist voll. Bitte Platz schaffen. "
          : "Der Speicher des Geräts antwortet nicht. "}
        Die Einträge bleiben sichtbar, und die App versucht es weiter.
      </Banner>
    </div>
  );
}

function SignedOut() {
  if (!device().troubles.isSignedOut.value) return null;
  return (
    <Banner
      tone="warning"
      icon="offline"
      title="Das Gerät ist abgemeldet."
      action={<Button onClick={() => enrolAgain()}>Neu anmelden</Button>}
    >
      Dokumentieren geht weiter. Gesendet wird nach einer neuen Anmeldung.
    </Banner>
  );
}

function ClockWarning() {
  const [isNoted, setNoted] = useState(false);
  const ahead = device().troubles.clockAheadMs.value;
  if (isNoted || Math.abs(ahead) < TOLERATED_SKEW_MS) return null;
  const title = `Die Uhr dieses Geräts geht ${formatDuration(Math.round(ahead / MINUTE) * MINUTE)} ${ahead > 0 ? "vor" : "nach"}.`;
  return (
    <Banner
      tone="warning"
      icon="clock"
      title={title}
      action={<Button onClick={() => setNoted(true)}>Verstanden</Button>}
    >
      Bitte die Uhr stellen und die eingetragenen Zeiten prüfen.
    </Banner>
  );
}

function Damage() {
  if (!device().troubles.isDamaged.value) return null;
  return (
    <Banner tone="danger" title="Ein Teil der Daten auf dem Gerät ist nicht lesbar.">
      Bitte die Verwaltung anrufen, und die App nicht löschen.
    </Banner>
  );
}

function Erased() {
  const { erased } = device().troubles;
  if (erased.value === 0) return null;
  const what = erased.value === 1 ? "ein Protokoll" : `${erased.value} Protokolle`;
  return (
    <Banner icon="trash" action={<Button onClick={() => (erased.value = 0)}>Verstanden</Button>}>
      Die Verwaltung hat {what} gelöscht, auch von diesem Gerät.
    </Banner>
  );
}
