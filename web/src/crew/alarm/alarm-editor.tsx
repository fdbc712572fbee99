import { useState } from "preact/hooks";
import type { Mission } from "../../device/index.ts";
import { factNamed } from "../../record/vocabulary.ts";
import { Button, Sheet, TextArea, TextField } from "../../ui/index.ts";
import { AlarmField } from "../../alarm/alarm-field.tsx";
import { save } from "../mission/saving.ts";
import { ALARM_NAMES, type AlarmFacts, alarmOf, alarmValues, factsOfText } from "./alarm-of.ts";
import { deviceCatalogues } from "./catalogues.ts";
import { readAlarm } from "../../alarm/reader/alarm-reader.ts";

/** Corrects a mission's alarm. A text pasted as the keyword fills in the other fields that it holds. */
export function AlarmEditor({ mission, onClose }: { mission: Mission; onClose: () => void }) {
  const catalogues = deviceCatalogues().value;
  const [present] = useState(() => alarmOf(mission.record.peek(), mission.unit));
  const [seen] = useState(() => mission.entries.peek());
  const [pasted, setPasted] = useState(present.keyword ?? "");
  const [typed, setTyped] = useState<AlarmFacts>({});

  const changed = pasted !== (present.keyword ?? "");
  const alarm = changed ? readAlarm(catalogues, pasted) : undefined;
  const read = Object.entries(changed ? factsOfText(pasted, alarm) : {}).filter(([, value]) => value);
  const kept = changed ? { ...present, keyword: "", label: "" } : present;
  const facts: AlarmFacts = { ...kept, ...Object.fromEntries(read), ...typed };
  const bind = (key: keyof AlarmFacts) => ({
    label: factNamed(ALARM_NAMES[key])?.label ?? "",
    value: facts[key] ?? "",
    onInput: (value: string) => setTyped({ ...typed, [key]: value }),
  });

  const submit = () => {
    const undecided = !mission.record.peek().textFor(mission.unit, "EinsatzArt");
    const values = {
      ...alarmValues(mission.unit, facts, ownAlarm(mission, present)),
      ...(undecided && alarm?.einsatz_art && { "patient/EinsatzArt": alarm.einsatz_art }),
    };
    onClose();
    if (Object.keys(values).length > 0) void save(mission, values, "Alarm gespeichert", { seen });
  };
  return (
    <Sheet
      title="Alarm"
      tall
      onClose={onClose}
      footer={
        <Button variant="primary" large wide onClick={submit}>
          Speichern
        </Button>
      }
    >
      <AlarmField catalogues={catalogues} value={pasted} onInput={setPasted} />
      <TextField maxLength={64} {...bind("missionNumber")} />
      <TextField {...bind("address")} />
      <TextField {...bind("destination")} />
      <TextArea rows={3} {...bind("text")} label="Meldung" />
    </Sheet>
  );
}

/** An alarm shown from the other crew is not yet this unit's, so all of it must be written. */
function ownAlarm(mission: Mission, shown: AlarmFacts): AlarmFacts {
  const own = mission.record.peek().filter(({ path }) => path.split("/")[1] === mission.unit);
  return Object.keys(alarmOf(own, mission.unit)).length > 0 ? shown : {};
}
