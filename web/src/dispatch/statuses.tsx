import { useState } from "preact/hooks";
import { fieldError, FormSheet, timeZone } from "../account/index.ts";
import type { DispatchAssignment } from "../generated/DispatchAssignment.ts";
import type { RadioStatus } from "../generated/RadioStatus.ts";
import { formatTime } from "../time/index.ts";
import { Button, present } from "../ui/index.ts";
import { clearStatus, reportStatus } from "./requests.ts";
import { requireInstant, TimeField, typedInstant } from "./time-field.tsx";

export const STATUSES: readonly (readonly [RadioStatus, string])[] = [
  ["3", "Ausgerückt"],
  ["4", "Am Einsatzort"],
  ["7", "Transportbeginn"],
  ["8", "Am Ziel"],
];

interface StatusProps {
  incident: string;
  assignment: DispatchAssignment;
  status: RadioStatus;
  onChange: () => Promise<void>;
}

/** One click reports the status as of now. A click on its time corrects it. */
export function StatusButton(props: StatusProps) {
  const { incident, assignment, status, onChange } = props;
  const at = assignment.statuses[status];
  const name = `${assignment.name}, Status ${status}`;
  if (at === undefined) {
    return (
      <Button
        aria-label={`${name}: jetzt`}
        onClick={() => reportStatus(incident, assignment.unit, status).then(onChange)}
      >
        jetzt
      </Button>
    );
  }
  const time = formatTime(at, timeZone(), assignment.alarmed_at);
  const correct = () =>
    void present((close) => <StatusForm {...props} at={at} onClose={close} />).then(onChange);
  return (
    <Button variant="quiet" aria-label={`${name}: ${time} ändern`} onClick={correct}>
      {time}
    </Button>
  );
}

function StatusForm({
  incident,
  assignment,
  status,
  at,
  onClose,
}: StatusProps & { at: string; onClose: () => void }) {
  const [time, setTime] = useState(typedInstant(at));
  return (
    <FormSheet
      title={`${assignment.name}, Status ${status}`}
      submit="Speichern"
      onSubmit={async () =>
        reportStatus(incident, assignment.unit, status, requireInstant(time)).then(() => onClose())
      }
      onClose={onClose}
    >
      {(failure) => (
        <>
          <TimeField
            label="Uhrzeit"
            near={assignment.alarmed_at}
            after={assignment.alarmed_at}
            value={time}
            error={fieldError(failure, "at")}
            onChange={setTime}
          />
          <div class="row">
            <Button
              variant="quiet"
              icon="trash"
              onClick={() => clearStatus(incident, assignment.unit, status).then(() => onClose())}
            >
              Status löschen
            </Button>
          </div>
        </>
      )}
    </FormSheet>
  );
}
