import type { Mission } from "../../device/index.ts";
import { VOCABULARY } from "../../record/vocabulary.ts";
import { Card } from "../../ui/index.ts";
import { AskedFields } from "../entry/asked-fields.tsx";
import { FieldInput } from "../entry/field-input.tsx";
import { StepFacts } from "../entry/step-facts.tsx";
import { entered } from "../mission/reading.ts";
import { TopicNotes } from "./topic.tsx";

const ALERTS = VOCABULARY.topics.filter(({ alert }) => alert);
/** Notes on the course are written as it goes, from the quick bar. */
const HISTORY = VOCABULARY.topics.filter(({ section, name }) => section === "history" && name !== "course");

export function PatientScreen({ mission }: { mission: Mission }) {
  const hasBirthDate =
    entered(mission, "Geburtsdatum") !== undefined || mission.record.value.isDisputed("patient/Geburtsdatum");
  return (
    <div class="columns">
      <div class="stack">
        <Card title="Person">
          <div class="field-pair names">
            <FieldInput mission={mission} field="family-name" />
            <FieldInput mission={mission} field="given-name" />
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
            {HISTORY.map((topic) => (
              <TopicNotes key={topic.name} mission={mission} topic={topic} />
            ))}
          </div>
        </Card>
      </div>
      <div class="stack">
        <Card title="Gefahren und Grenzen">
          <div class="topics">
            {ALERTS.map((topic) => (
              <TopicNotes key={topic.name} mission={mission} topic={topic} />
            ))}
          </div>
        </Card>
        <Card title="Anschrift und Kasse">
          <StepFacts mission={mission} step="patient" section="administration" />
        </Card>
        <Card title="Allgemeinzustand">
          <StepFacts mission={mission} step="patient" section="identity" />
          <FieldInput mission={mission} field="ExtremeAdipositas" />
          <FieldInput mission={mission} field="PreEmergencyStatus" />
          <StepFacts mission={mission} step="patient" section="history" />
        </Card>
      </div>
    </div>
  );
}
