import { useState } from "preact/hooks";
import { fieldError, FormSheet, timeZone } from "../account/index.ts";
import type { DispatchAssignment } from "../generated/DispatchAssignment.ts";
import type { DispatchMission } from "../generated/DispatchMission.ts";
import { toInstant } from "../time/index.ts";
import { askToConfirm, Button, Checkbox, Choices, SelectField, TextField } from "../ui/index.ts";
import { assign, type Reference, unassign } from "./requests.ts";
import { requireInstant, TimeField, typedInstant } from "./time-field.tsx";

interface AssignmentFormProps {
  reference: Reference;
  incident: DispatchMission;
  /** The assignment to correct. */
  assignment?: DispatchAssignment;
  onClose: () => void;
}

export function AssignmentForm({ reference, incident, assignment, onClose }: AssignmentFormProps) {
  const [unit, setUnit] = useState<string>(assignment?.unit ?? "");
  const [order, setOrder] = useState(assignment?.order_number ?? "");
  const [alarmed, setAlarmed] = useState(() =>
    typedInstant(assignment?.alarmed_at ?? toInstant(Date.now(), timeZone())),
  );
  const [later, setLater] = useState(assignment?.requested_later ?? undefined);
  const [patient, setPatient] = useState("");

  const others = incident.units.filter((other) => other.unit !== assignment?.unit);
  const free = reference.units.filter(({ id }) => !others.some((other) => other.unit === id));
  const physician = reference.units.find(({ id }) => id === unit)?.physician;
  const requestedLater = later ?? others.some(({ statuses }) => statuses["4"] !== undefined);
  const ambiguous = incident.patients.length > 1 || others.some((other) => other.physician === physician);
  const asksForPatient = unit !== "" && ambiguous && !assignment?.patients.length;

  const submit = async () => {
    if (unit === "") throw new Error("Bitte ein Fahrzeug wählen.");
    await assign(incident.number, unit, {
      order_number: order,
      alarmed_at: requireInstant(alarmed),
      requested_later: physician ? requestedLater : undefined,
      patient: asksForPatient && patient !== "" ? Number(patient) : undefined,
    });
    onClose();
  };
  const remove = async () => {
    const text =
      "Nur für ein irrtümlich eingetragenes Fahrzeug: Es verliert den Zugang zum Protokoll. Ein abbestelltes bleibt stehen und dokumentiert einen Fehleinsatz.";
    if (
      !(await askToConfirm({
        title: `${assignment?.name} entfernen?`,
        text,
        confirm: "Entfernen",
        danger: true,
      }))
    )
      return;
    await unassign(incident.number, unit);
    onClose();
  };
  return (
    <FormSheet
      title={assignment ? assignment.name : "Fahrzeug alarmieren"}
      submit={assignment ? "Speichern" : "Alarmieren"}
      onSubmit={submit}
      onClose={onClose}
    >
      {(failure) => (
        <>
          {!assignment && (
            <SelectField
              label="Fahrzeug"
              value={unit}
              options={[
                { value: "", label: "Bitte wählen" },
                ...free.map(({ id, name, station }) => ({ value: id, label: `${name} (${station})` })),
              ]}
              onChange={setUnit}
            />
          )}
          <div class="columns dispatch-fields">
            <TextField
              label="Auftragsnummer"
              required
              value={order}
              error={fieldError(failure, "order_number")}
              onInput={setOrder}
            />
            <TimeField
              label="Alarmzeit"
              near={incident.announcement.called_at}
              after={incident.announcement.called_at}
              value={alarmed}
              error={fieldError(failure, "alarmed_at")}
              onChange={setAlarmed}
            />
          </div>
          {physician && (
            <Checkbox checked={requestedLater} onChange={setLater}>
              Notarzt wurde nachgefordert
            </Checkbox>
          )}
          {asksForPatient && (
            <Choices label="Patient" options={patientOptions(incident)} value={patient} onPick={setPatient} />
          )}
          {assignment && (
            <div class="row">
              <Button variant="quiet" icon="trash" onClick={remove}>
                Irrtümlich eingetragen
              </Button>
            </div>
          )}
        </>
      )}
    </FormSheet>
  );
}

function patientOptions({ patients, units }: DispatchMission) {
  const crews = (number: number) =>
    units.filter((unit) => unit.patients.includes(number)).map(({ name }) => name);
  const next = Math.max(0, ...patients.map(({ number }) => number)) + 1;
  return [
    { value: "", label: "Besatzung wählt" },
    ...patients.map(({ number }) => ({
      value: String(number),
      label: [`Patient ${number}`, ...crews(number)].join(" · "),
    })),
    { value: String(next), label: `Neuer Patient ${next}` },
  ];
}
