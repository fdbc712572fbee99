import type { Mission } from "../../device/index.ts";
import { NOTE_TOPICS, optionLabel } from "../../record/beyond-mind.ts";
import { newEntryId } from "../../record/index.ts";
import { Button, Card, IconButton, ListRow } from "../../ui/index.ts";
import { ExtraEntry } from "../entry/extra-entry.tsx";
import { Disputes } from "../entry/field-frame.tsx";
import { FieldInput } from "../entry/field-input.tsx";
import { eventTime } from "../entry/time-picker.tsx";
import { AskedFields } from "../entry/asked-fields.tsx";
import { intents } from "../mission/intents.ts";
import { entered, whenAndWho } from "../mission/reading.ts";
import { save } from "../mission/saving.ts";
import { disputedNotesOn, NONE_KNOWN, notesOn } from "./history.ts";

export function PatientScreen({ mission }: { mission: Mission }) {
  const hasBirthDate =
    entered(mission, "Geburtsdatum") !== undefined || mission.record.value.isDisputed("patient/Geburtsdatum");
  return (
    <div class="columns">
      <div class="stack">
        <Card title="Person">
          <div class="field-pair names">
            <ExtraEntry mission={mission} name="family-name" />
            <ExtraEntry mission={mission} name="given-name" />
          </div>
          <div class="field-pair">
            <FieldInput mission={mission} field="Geburtsdatum" />
            <AskedFields
              mission={mission}
              names={["Alter"]}
              always={!hasBirthDate}
              labels={{ Alter: "oder Alter, geschätzt" }}
            />
          </div>
          <FieldInput mission={mission} field="Geschlecht" />
        </Card>
        <Card title="Anamnese">
          <FieldInput mission={mission} field="Symptombeginn" />
          <div class="topics">
            <Topic mission={mission} topic="history" />
            <Topic mission={mission} topic="allergies" canBeNone />
            <Topic mission={mission} topic="medication" canBeNone />
            <Topic mission={mission} topic="conditions" canBeNone />
          </div>
        </Card>
      </div>
      <div class="stack">
        <Card title="Anschrift und Kasse">
          <ExtraEntry mission={mission} name="street" />
          <div class="field-pair">
            <ExtraEntry mission={mission} name="postal-code" inputMode="numeric" />
            <ExtraEntry mission={mission} name="city" />
          </div>
          <ExtraEntry mission={mission} name="insurer" />
          <ExtraEntry mission={mission} name="insurance-number" />
          <ExtraEntry mission={mission} name="contact" />
        </Card>
        <Card title="Allgemeinzustand">
          <ExtraEntry mission={mission} name="weight" />
          <FieldInput mission={mission} field="ExtremeAdipositas" />
          <FieldInput mission={mission} field="PreEmergencyStatus" />
        </Card>
      </div>
    </div>
  );
}

/** Each addition is a note of its own, so that two crews writing at once keep both texts. */
function Topic({ mission, topic, canBeNone }: { mission: Mission; topic: string; canBeNone?: boolean }) {
  const label = topic === "history" ? "Geschehen" : optionLabel(NOTE_TOPICS, topic);
  const [notes, disputed] = [notesOn(mission, topic), disputedNotesOn(mission, topic)];
  const isOpen = notes.length + disputed.length === 0;
  const none = async () => {
    const at = await eventTime(mission);
    if (at)
      await save(
        mission,
        { [`event/${newEntryId()}`]: { kind: "note", at, topic, text: NONE_KNOWN } },
        `${label}: ${NONE_KNOWN}`,
      );
  };
  return (
    <div>
      <div class="row">
        <div class="grow">
          <h3>{label}</h3>
          {isOpen && <p class="muted small">nicht erfasst</p>}
        </div>
        {canBeNone && isOpen && (
          <Button aria-label={`${label}: keine`} onClick={none}>
            keine
          </Button>
        )}
        <IconButton
          variant="secondary"
          icon="plus"
          label={`${label} ergänzen`}
          onClick={() => intents.enterNote(mission, topic)}
        />
      </div>
      <Disputes mission={mission} paths={disputed} />
      {notes.length > 0 && (
        <ul class="list">
          {notes.map((note) => (
            <ListRow
              key={note.id}
              title={<span class="free-text note-text">{note.event.text}</span>}
              detail={whenAndWho(mission, note)}
              onClick={() => intents.editEvent(mission, note.id)}
            />
          ))}
        </ul>
      )}
    </div>
  );
}
