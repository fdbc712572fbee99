import { useEffect, useState } from "preact/hooks";
import { device } from "../../device/index.ts";
import type { UnitAlarm } from "../../generated/UnitAlarm.ts";
import { formatTime } from "../../time/index.ts";
import { Card, Facts } from "../../ui/index.ts";
import { KeywordLine } from "../../alarm/alarm-summary.tsx";
import { PatientChoice } from "./patient-choice.tsx";

/** Alarms that have no record yet, because the crew must say which patient is theirs. */
export function AlarmInbox({ onOpen }: { onOpen: (record: string) => void }) {
  const alarms = device().cached<UnitAlarm[]>("/device/alarms").value ?? [];
  const [chosen, setChosen] = useState<string>();
  // The record reaches the device a moment after the choice.
  const arrived = chosen === undefined ? undefined : device().mission(chosen)?.id;
  useEffect(() => {
    if (arrived) onOpen(arrived);
  }, [arrived]);
  const zone = device().setup.value.time_zone;
  return (
    <>
      {alarms
        .filter(({ patients }) => !patients.some(({ attended }) => attended))
        .map((alarm) => (
          <Card
            key={alarm.number}
            class="alarm-waiting"
            icon="alarm"
            title={`Alarm ${formatTime(alarm.alarmed_at, zone)}`}
          >
            {alarm.keyword && (
              <KeywordLine code={alarm.keyword} label={alarm.label} physician={alarm.physician} />
            )}
            <Facts
              rows={[
                ["Adresse", alarm.address],
                ["Ziel", alarm.destination],
                ["Meldung", alarm.text && <span class="free-text">{alarm.text}</span>],
                ["Einsatznummer", alarm.number],
              ]}
            />
            <h3>Welchen Patienten versorgen Sie?</h3>
            <PatientChoice alarm={alarm} onChosen={setChosen} />
          </Card>
        ))}
    </>
  );
}
