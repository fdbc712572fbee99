import { device, type Mission } from "../../device/index.ts";
import { describeValue } from "../../record/index.ts";
import { Button, Card } from "../../ui/index.ts";
import { AlarmCard } from "./alarm-card.tsx";
import { FactEntry } from "../entry/fact-entry.tsx";
import { FieldInput } from "../entry/field-input.tsx";
import { FoldedChoices, optionsOf } from "../entry/folded-choices.tsx";
import { isAsked } from "../entry/asked-fields.tsx";
import { entered, fieldOf, pathOf } from "../mission/reading.ts";
import { save } from "../mission/saving.ts";
import { goToStep, stepHref } from "../mission/steps.ts";
import { FALSE_ALARM, OUTCOME } from "../mission/outcome.ts";
import { CONTACT, STATUS_TIMES, statusTimesOf } from "../mission/status-times.ts";

export function AlarmScreen({ mission }: { mission: Mission }) {
  const physician = entered(mission, "Protokolltyp") === "NA";
  // With the physician's unit in the record, the two contact times answer this.
  const alone = mission.record.value.units.length < 2;
  const asksOrderOfArrival =
    !physician &&
    (entered(mission, "EintreffenRD") ?? (alone ? entered(mission, CONTACT) : undefined)) !== undefined;
  const applying = statusTimesOf(mission);
  const times = STATUS_TIMES.filter((time) => applying.includes(time) || isAsked(mission, time.name));
  return (
    <div class="columns">
      <div class="stack">
        <AlarmCard mission={mission} />
        <Card title="Auftrag">
          <FieldInput mission={mission} field="Primaerschluessel" label="Auftragsnummer" />
          <FieldInput mission={mission} field="EinsatzArt" />
          <FieldInput mission={mission} field="Einsatzort" />
          <FieldInput
            mission={mission}
            field="NotarztNachgefordert"
            label={physician ? "Wurden Sie nachgefordert?" : "Notarzt nachgefordert?"}
          />
        </Card>
        <FalseAlarm mission={mission} />
      </div>
      <div class="stack">
        <Card title="Zeiten">
          <div class="time-list">
            {times.map(({ name }) => (
              <FieldInput key={name} mission={mission} field={name} />
            ))}
          </div>
          {asksOrderOfArrival && <FieldInput mission={mission} field="EintreffenRD" />}
        </Card>
        <Card title="Wer ist dabei?">
          <FactEntry mission={mission} name="crew-names" placeholder={device().staff.value.name} />
          <Button icon="qr" href={stepHref(mission, "besatzungen")}>
            Code für die zweite Besatzung
          </Button>
        </Card>
      </div>
    </div>
  );
}

/** The short way out: one tap says that there was no patient and why, and leads to the signature. */
function FalseAlarm({ mission }: { mission: Mission }) {
  const field = fieldOf(mission, "Fehleinsatz");
  if (!field || entered(mission, OUTCOME) !== undefined || entered(mission, CONTACT) !== undefined)
    return null;
  const pick = (code: string) => {
    const values = { [pathOf(mission, OUTCOME)]: FALSE_ALARM, [pathOf(mission, field.name)]: code };
    goToStep(mission, "abschluss");
    return save(mission, values, `Fehleinsatz: ${describeValue(mission.rules.value, field.name, code)}`);
  };
  return (
    <Card title="Fehleinsatz?">
      <FoldedChoices
        label={field.label}
        hideLabel
        options={optionsOf(field)}
        common={["01", "03", "02"]}
        value={undefined}
        onPick={pick}
      />
    </Card>
  );
}
