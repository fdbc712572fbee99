import type { ComponentChildren } from "preact";
import { timeZone } from "../account/index.ts";
import { KeywordLine } from "../crew/alarm/alarm-summary.tsx";
import type { DispatchAssignment } from "../generated/DispatchAssignment.ts";
import type { DispatchMission } from "../generated/DispatchMission.ts";
import { formatTime } from "../time/index.ts";
import { Badge, Button, Card, Facts, present, Table } from "../ui/index.ts";
import { AssignmentForm } from "./assignment-form.tsx";
import { MissionForm } from "./mission-form.tsx";
import type { Reference } from "./requests.ts";
import { StatusButton, STATUSES } from "./statuses.tsx";
import { TelephoneCprForm } from "./telephone-cpr-form.tsx";

interface MissionCardProps {
  mission: DispatchMission;
  reference: Reference;
  onChange: () => Promise<void>;
}

export function MissionCard(props: MissionCardProps) {
  const { mission, reference, onChange } = props;
  const { keyword, label, physician, address, destination, text } = mission.reading;
  const opening = (form: (close: () => void) => ComponentChildren) => () => void present(form).then(onChange);
  const assigning = (assignment?: DispatchAssignment) =>
    opening((close) => <AssignmentForm {...props} assignment={assignment} onClose={close} />);
  const lacksPhysician = physician === "yes" && !mission.units.some((unit) => unit.physician);
  return (
    <Card
      title={`Einsatz ${mission.number}`}
      action={
        <Button
          variant="quiet"
          icon="edit"
          onClick={opening((close) => (
            <MissionForm {...props} onClose={close} />
          ))}
        >
          Ändern
        </Button>
      }
    >
      <div class="row">
        {keyword ? (
          <KeywordLine code={keyword} label={label} physician={physician} />
        ) : (
          <Badge tone="warning">Kein Stichwort erkannt: geht als Text an die Besatzung</Badge>
        )}
        {lacksPhysician && <Badge tone="danger">noch kein Notarzt alarmiert</Badge>}
      </div>
      <Facts
        rows={[
          ["Notruf", formatTime(mission.announcement.called_at, timeZone())],
          ["Adresse", address],
          ["Ziel", destination],
          ["Meldung", text && <span class="free-text">{text}</span>],
        ]}
      />
      {mission.units.length > 0 && <Units {...props} editing={assigning} />}
      <div class="row">
        <Button
          variant={mission.units.length === 0 ? "primary" : "secondary"}
          icon="ambulance"
          onClick={assigning()}
        >
          Fahrzeug alarmieren
        </Button>
        {mission.patients.map((patient) => (
          <Button
            key={patient.number}
            icon={patient.telephone_cpr["QMTEL"] ? "check" : "heart"}
            onClick={opening((close) => (
              <TelephoneCprForm
                questions={reference.telephoneCpr}
                mission={mission}
                patient={patient}
                onClose={close}
              />
            ))}
          >
            Telefonreanimation
            {mission.patients.length > 1 && ` Patient ${patient.number}`}
            {patient.telephone_cpr["QMTEL"] && " erfasst"}
          </Button>
        ))}
      </div>
    </Card>
  );
}

function Units({
  mission,
  onChange,
  editing,
}: MissionCardProps & { editing: (of: DispatchAssignment) => () => void }) {
  return (
    <Table label={`Fahrzeuge im Einsatz ${mission.number}`}>
      <thead>
        <tr>
          {[
            "Fahrzeug",
            "Auftragsnummer",
            "Patient",
            "Alarm",
            ...STATUSES.map((status) => status.join(" ")),
          ].map((header) => (
            <th key={header} scope="col">
              {header}
            </th>
          ))}
        </tr>
      </thead>
      <tbody class="dispatch-units">
        {mission.units.map((assignment) => (
          <tr key={assignment.unit}>
            <td>
              <Button variant="quiet" icon="edit" onClick={editing(assignment)}>
                {assignment.name}
              </Button>
              {assignment.requested_later && <Badge>nachgefordert</Badge>}
            </td>
            <td>{assignment.order_number}</td>
            <td>{assignment.patients.join(", ") || <Badge tone="warning">Besatzung wählt</Badge>}</td>
            <td>{formatTime(assignment.alarmed_at, timeZone(), mission.announcement.called_at)}</td>
            {STATUSES.map(([status]) => (
              <td key={status}>
                <StatusButton
                  mission={mission.number}
                  assignment={assignment}
                  status={status}
                  onChange={onChange}
                />
              </td>
            ))}
          </tr>
        ))}
      </tbody>
    </Table>
  );
}
