import type { ComponentChildren } from "preact";
import { timeZone } from "../account/index.ts";
import { KeywordLine } from "../alarm/alarm-summary.tsx";
import type { DispatchAssignment } from "../generated/DispatchAssignment.ts";
import type { DispatchMission } from "../generated/DispatchMission.ts";
import { formatTime } from "../time/index.ts";
import { Badge, Button, Card, Facts, present, Table } from "../ui/index.ts";
import { AssignmentForm } from "./assignment-form.tsx";
import { IncidentForm } from "./incident-form.tsx";
import type { Reference } from "./requests.ts";
import { StatusButton, STATUSES } from "./statuses.tsx";
import { TelephoneCprForm } from "./telephone-cpr-form.tsx";

interface IncidentCardProps {
  incident: DispatchMission;
  reference: Reference;
  onChange: () => Promise<void>;
}

export function IncidentCard(props: IncidentCardProps) {
  const { incident, reference, onChange } = props;
  const { keyword, label, physician, address, destination, text } = incident.reading;
  const opening = (form: (close: () => void) => ComponentChildren) => () => void present(form).then(onChange);
  const assigning = (assignment?: DispatchAssignment) =>
    opening((close) => <AssignmentForm {...props} assignment={assignment} onClose={close} />);
  const lacksPhysician = physician === "yes" && !incident.units.some((unit) => unit.physician);
  return (
    <Card
      title={`Einsatz ${incident.number}`}
      action={
        <Button
          variant="quiet"
          icon="edit"
          onClick={opening((close) => (
            <IncidentForm {...props} onClose={close} />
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
          ["Notruf", formatTime(incident.announcement.called_at, timeZone())],
          ["Adresse", address],
          ["Ziel", destination],
          ["Meldung", text && <span class="free-text">{text}</span>],
        ]}
      />
      {incident.units.length > 0 && <Units {...props} editing={assigning} />}
      <div class="row">
        <Button
          variant={incident.units.length === 0 ? "primary" : "secondary"}
          icon="ambulance"
          onClick={assigning()}
        >
          Fahrzeug alarmieren
        </Button>
        {incident.patients.map((patient) => (
          <Button
            key={patient.number}
            icon={patient.telephone_cpr["QMTEL"] ? "check" : "heart"}
            onClick={opening((close) => (
              <TelephoneCprForm
                questions={reference.telephoneCpr}
                incident={incident}
                patient={patient}
                onClose={close}
              />
            ))}
          >
            Telefonreanimation
            {incident.patients.length > 1 && ` Patient ${patient.number}`}
            {patient.telephone_cpr["QMTEL"] && " erfasst"}
          </Button>
        ))}
      </div>
    </Card>
  );
}

function Units({
  incident,
  onChange,
  editing,
}: IncidentCardProps & { editing: (of: DispatchAssignment) => () => void }) {
  return (
    <Table label={`Fahrzeuge im Einsatz ${incident.number}`}>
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
        {incident.units.map((assignment) => (
          <tr key={assignment.unit}>
            <td>
              <Button variant="quiet" icon="edit" onClick={editing(assignment)}>
                {assignment.name}
              </Button>
              {assignment.requested_later && <Badge>nachgefordert</Badge>}
            </td>
            <td>{assignment.order_number}</td>
            <td>{assignment.patients.join(", ") || <Badge tone="warning">Besatzung wählt</Badge>}</td>
            <td>{formatTime(assignment.alarmed_at, timeZone(), incident.announcement.called_at)}</td>
            {STATUSES.map(([status]) => (
              <td key={status}>
                <StatusButton
                  incident={incident.number}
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
