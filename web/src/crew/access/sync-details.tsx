import { useEffect, useState } from "preact/hooks";
import { device, isCached, type Mission, type SyncState } from "../../device/index.ts";
import { Badge, Banner, Button, Facts, ListRow, Sheet } from "../../ui/index.ts";
import { patientName } from "../mission/identity.ts";
import { enrolAgain } from "./enrolment.tsx";
import { syncTroubles } from "./troubles.ts";

declare const __APP_VERSION__: string;

const EXPLANATIONS: Record<SyncState["state"], string> = {
  synced: "Der Server hat alles bestätigt, was auf diesem Gerät eingetragen wurde.",
  sending: "Das Gerät ist verbunden und gleicht gerade ab.",
  offline:
    "Keine Verbindung. Alles wird auf dem Gerät gespeichert und von selbst gesendet, sobald es wieder Netz gibt.",
  "signed-out":
    "Der Server kennt dieses Gerät nicht mehr. Dokumentieren geht weiter, gesendet wird nach einer neuen Anmeldung.",
  refused: "Der Server hat etwas abgelehnt. Im betroffenen Einsatz steht, was es war.",
  unsaved: "Das Gerät kann gerade nicht speichern. Bitte die App nicht schließen.",
};

export function SyncDetails({ onClose }: { onClose: () => void }) {
  const { sync, allMissions, setup } = device();
  const { state, unsent } = sync.value;
  const [isPersistent, setPersistent] = useState<boolean>();
  useEffect(() => void navigator.storage?.persisted?.().then(setPersistent), []);
  const action =
    state === "signed-out" ? (
      <Button wide variant="primary" onClick={() => enrolAgain()}>
        Neu anmelden
      </Button>
    ) : (
      <Button wide icon="sync" onClick={() => device().syncNow()}>
        Jetzt abgleichen
      </Button>
    );
  return (
    <Sheet title="Abgleich" onClose={onClose} footer={action}>
      <p>{EXPLANATIONS[state]}</p>
      {syncTroubles().map((text) => (
        <Banner key={text} tone="warning">
          {text}
        </Banner>
      ))}
      <ul class="list">
        {allMissions.value.map((mission) => (
          <Outstanding key={mission.id} mission={mission} />
        ))}
      </ul>
      <Facts
        rows={[
          ["Nicht gesendet", String(unsent)],
          ["Fahrzeug", setup.value.unit.name],
          ["Start ohne Netz", isCached.value ? "bereit" : "noch nicht bereit"],
          [
            "Speicher",
            isPersistent
              ? "dauerhaft"
              : "Der Browser darf ihn bei Platzmangel räumen. Bitte die App installieren.",
          ],
          ["Version", __APP_VERSION__],
        ]}
      />
    </Sheet>
  );
}

function Outstanding({ mission }: { mission: Mission }) {
  const entries = mission.unsent.value.size;
  const parts = [
    entries > 0 && (entries === 1 ? "1 Eintrag" : `${entries} Einträge`),
    mission.signature.value?.state === "waiting" && "Unterschrift",
    mission.links.value.some(({ sent }) => !sent) && "Verknüpfung",
    ...mission.outbox.value.map(({ state, label }) => state === "waiting" && label),
    mission.membership.value === "waiting" && "wartet auf Aufnahme",
    mission.wasSentAfresh.value && "nach einer Ablehnung neu übertragen",
  ].filter(Boolean);
  const isRefused = mission.hasRefusals.value;
  if (parts.length === 0 && !isRefused) return null;
  return (
    <ListRow
      icon="upload"
      title={patientName(mission.record.value)}
      detail={parts.join(", ")}
      end={isRefused && <Badge tone="danger">abgelehnt</Badge>}
    />
  );
}
