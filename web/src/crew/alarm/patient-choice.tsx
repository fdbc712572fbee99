import { useState } from "preact/hooks";
import { device } from "../../device/index.ts";
import type { ChosenPatient } from "../../generated/ChosenPatient.ts";
import type { PatientChoice as Choice } from "../../generated/PatientChoice.ts";
import type { UnitAlarm } from "../../generated/UnitAlarm.ts";
import { newEntryId } from "../../record/index.ts";
import { formatTime, HOUR, millis } from "../../time/index.ts";
import { ListRow, present, Sheet, toast } from "../../ui/index.ts";

interface PatientChoiceProps {
  alarm: UnitAlarm;
  onChosen: (record: string) => void;
}

/** Which of a mission's patients the crew attends. Only people can know that. */
export function PatientChoice({ alarm, onChosen }: PatientChoiceProps) {
  // The same id on a second try, so that a lost answer makes no second patient.
  const [request] = useState(newEntryId);
  const choose = async (choice: Choice) => {
    const path = `/device/alarms/${encodeURIComponent(alarm.number)}/patients`;
    const { record, membership } = await device().api.post<ChosenPatient>(path, choice);
    if (membership === "member") onChosen(record);
    else toast("Angefragt. Die andere Besatzung muss den Beitritt bestätigen.");
  };
  const zone = device().setup.value.time_zone;
  const begunMeanwhile = device().missions.value.filter(
    ({ startedAt, record }) =>
      startedAt > millis(alarm.alarmed_at) - HOUR / 4 && record.value.paths("dispatch/").length === 0,
  );
  return (
    <ul class="list" aria-label="Patient wählen">
      {alarm.patients
        .filter(({ attended }) => !attended)
        .map(({ number, units }) => (
          <ListRow
            key={number}
            icon="people"
            title={`Zu Patient ${number}`}
            detail={units.length > 0 ? `Gemeinsames Protokoll mit ${units.join(", ")}` : "Noch ohne Fahrzeug"}
            onClick={() => choose({ kind: "listed", patient: number })}
          />
        ))}
      {begunMeanwhile.map(({ id, startedAt }) => (
        <ListRow
          key={id}
          icon="note"
          title={`Eigener Patient, Protokoll von ${formatTime(startedAt, zone)}`}
          detail="Die Daten der Leitstelle kommen in das schon begonnene Protokoll"
          onClick={() => choose({ kind: "begun", record: id })}
        />
      ))}
      <ListRow
        icon="plus"
        title="Eigener Patient"
        detail="Neues Protokoll mit den Daten der Leitstelle"
        onClick={() => choose({ kind: "new", request })}
      />
    </ul>
  );
}

/** For a crew that attends one patient of the mission already. */
export function choosePatient(alarm: UnitAlarm) {
  return present((close) => (
    <Sheet title="Weiterer Patient" onClose={close}>
      <p class="muted">
        Jeder Patient hat sein eigenes Protokoll. Die Auftragsnummer erhält einen Zusatz wie -01.
      </p>
      <PatientChoice
        alarm={alarm}
        onChosen={() => {
          close();
          toast("Das Protokoll steht jetzt in der Einsatzliste.");
        }}
      />
    </Sheet>
  ));
}
