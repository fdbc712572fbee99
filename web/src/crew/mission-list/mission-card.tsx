import { device, type Mission } from "../../device/index.ts";
import { formatTime } from "../../time/index.ts";
import { Badge, Icon, unitTone, type Tone } from "../../ui/index.ts";
import { isFinished } from "../mission/reading.ts";
import { pressingReports } from "../mission/reports.ts";
import { missionHref } from "../mission/route.ts";
import { alarmOf } from "../alarm/alarm-of.ts";
import { patientsOfOrder } from "./further-patient.ts";
import { identityOf, nameOf, particularsOf } from "../mission/identity.ts";

function stateOf(mission: Mission): [Tone, string] {
  const status = mission.status.value;
  const own = status?.units.find(({ id }) => id === mission.unit);
  if (mission.hasRefusals.value) return ["danger", "Vom Server abgelehnt"];
  if (mission.isOut.value) return ["danger", "Nicht aufgenommen"];
  if (mission.membership.value === "waiting") return ["warning", "Wartet auf Aufnahme"];
  const [asking] = status?.waiting ?? [];
  if (asking) return ["warning", `${device().unitName(asking)} möchte beitreten`];
  if (isFinished(mission)) return ["success", "Abgeschlossen"];
  if (mission.record.value.conflicts.length > 0) return ["disputed", "Strittige Angaben"];
  if (mission.signature.value?.state === "waiting") return ["info", "Unterschrift wird gesendet"];
  if (own?.signed && mission.unsent.value.size === 0) return ["info", "Unterschrieben"];
  return own?.signature ? ["warning", "Erneut unterschreiben"] : ["neutral", "Offen"];
}

export function MissionCard({ mission }: { mission: Mission }) {
  const { missions, setup } = device();
  const record = mission.record.value;
  const identity = identityOf(record);
  const text = (name: string) => record.textFor(mission.unit, name);
  const patients = patientsOfOrder(mission, missions.value);
  const [tone, state] = stateOf(mission);
  const unsent = mission.unsent.value.size + mission.waitingRequests.value;
  const alarm = alarmOf(record, mission.unit);
  const lines = [
    particularsOf(identity),
    [alarm.label ?? alarm.keyword, alarm.address].filter(Boolean).join(" · "),
  ];
  return (
    <a class={`mission-card tone-${tone}`} href={missionHref(mission.id)}>
      <span class="grow stack tight">
        <span class="row muted small">
          <strong>{formatTime(text("ZeitAlarm") ?? mission.startedAt, setup.value.time_zone)}</strong>
          <span>Code {mission.code.slice(0, 4)}</span>
          {patients.length > 1 && (
            <Badge tone="warning" icon="people">
              Patient {patients.indexOf(mission) + 1} von {patients.length}
            </Badge>
          )}
        </span>
        <span>
          <strong class="mission-card-name">{mission.isLoaded.value ? nameOf(identity) : "…"}</strong>
          {lines.filter(Boolean).map((line) => (
            <span key={line} class="mission-card-line muted">
              {line}
            </span>
          ))}
        </span>
        <span class="row">
          <Badge tone={tone}>{state}</Badge>
          {!mission.signature.value && !isFinished(mission) && pressingReports(mission).length > 0 && (
            <Badge tone="warning" icon="alarm">
              Neues von der Leitstelle
            </Badge>
          )}
          {record.units.length > 1 &&
            record.units.map((unit) => (
              <Badge key={unit} tone={unitTone(unit, record.units)}>
                {device().unitName(unit)}
              </Badge>
            ))}
          {unsent > 0 && <Badge icon="upload">{unsent} nicht gesendet</Badge>}
        </span>
      </span>
      <Icon name="forward" />
    </a>
  );
}
