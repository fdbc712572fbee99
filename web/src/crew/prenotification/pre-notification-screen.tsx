import { useState } from "preact/hooks";
import { device, type Mission } from "../../device/index.ts";
import { formatRelative, formatTime, useNow } from "../../time/index.ts";
import { askToConfirm, Banner, Button, Card, Facts } from "../../ui/index.ts";
import { FieldInput } from "../entry/field-input.tsx";
import { type Announcement, announcementOf, isLive, withdraw } from "./announcement.ts";
import { AnnouncementForm } from "./announcement-form.tsx";
import { STAGE_WORDING } from "./stage-wording.ts";

export function PreNotificationScreen({ mission }: { mission: Mission }) {
  const announcement = announcementOf(mission);
  const [editing, setEditing] = useState(false);
  const settled = isLive(announcement) || announcement?.stage === "arrived";
  return (
    <div class="stack">
      {announcement && (
        <Status mission={mission} announcement={announcement} onEdit={() => setEditing(true)} />
      )}
      {(editing || !settled) && (
        <AnnouncementForm
          mission={mission}
          earlier={settled ? announcement?.request : undefined}
          onDone={() => setEditing(false)}
        />
      )}
    </div>
  );
}

function Status(props: { mission: Mission; announcement: Announcement; onEdit: () => void }) {
  const { mission, announcement } = props;
  const { stage, hospital, request, since, reason, stillExpecting } = announcement;
  const { tone, icon, title, advice } = STAGE_WORDING[stage];
  const zone = device().setup.value.time_zone;
  const now = useNow();
  const live = isLive(announcement);
  const takeBack = async () => {
    const text = `${hospital?.name ?? "Die Klinik"} erwartet den Patienten dann nicht mehr. Transportziel und Anmeldung werden im Protokoll geleert.`;
    if (
      await askToConfirm({ title: "Voranmeldung zurückziehen?", text, confirm: "Zurückziehen", danger: true })
    ) {
      await withdraw(mission);
    }
  };
  return (
    <Card title={hospital?.name ?? "Voranmeldung"} icon="hospital">
      <Banner tone={tone} icon={icon} title={since ? `${title} (${formatTime(since, zone, now)})` : title}>
        {reason} {advice}
      </Banner>
      {stillExpecting && (
        <Banner tone="danger" title={`${stillExpecting.name} erwartet den Patienten noch`}>
          Bitte dort telefonisch absagen.
        </Banner>
      )}
      {live && stage !== "unsent" && !device().sync.value.connected && (
        <Banner tone="warning" icon="offline" title="Keine Verbindung">
          Neue Messwerte erreichen die Klinik erst wieder mit Netz.
        </Banner>
      )}
      {live && request && (
        <Facts
          rows={[
            [
              "Ankunft",
              `${formatTime(request.arrival_at, zone, now)} (${formatRelative(request.arrival_at, now)})`,
            ],
            ["Hinweis", request.note],
          ]}
        />
      )}
      {(live || stage === "arrived") && <FieldInput mission={mission} field="urgency" />}
      {(live || stage === "arrived") && (
        <div class="row spread">
          <Button icon="edit" onClick={props.onEdit}>
            Ankunft oder Ziel ändern
          </Button>
          {live && (
            <Button variant="quiet" onClick={takeBack}>
              Zurückziehen
            </Button>
          )}
        </div>
      )}
    </Card>
  );
}
