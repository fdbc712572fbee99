import type { Mission } from "../../device/index.ts";
import { factNamed } from "../../record/vocabulary.ts";
import { millis, MINUTE } from "../../time/index.ts";
import { Button, closeOverlays, present, Sheet } from "../../ui/index.ts";
import { DIAGNOSIS, LEADING_PATH } from "../mission/diagnoses.ts";
import { wantedField } from "../entry/field-frame.tsx";
import { FieldInput } from "../entry/field-input.tsx";
import { intents } from "../mission/intents.ts";
import { isUnrecordedStart } from "../mission/missing.ts";
import { addEarlierStep } from "../resuscitation/step-sheet.tsx";
import { CONTACT } from "../mission/status-times.ts";
import { askedFor, isPlain, screenOf } from "../mission/places.ts";
import { derivationOf, entered, fieldOf, ownAssessment } from "../mission/reading.ts";
import { goToStep } from "../mission/steps.ts";

export function goToField(mission: Mission, target: string): void {
  if (target.startsWith("event/")) return intents.editEvent(mission, target.slice("event/".length));
  if (mission.record.value.isDisputed(target)) return intents.decide(mission, [target]);
  const name = askedFor(nameOf(mission, target));
  const step = screenOf(name);
  if (step) {
    closeOverlays();
    wantedField.value = { name };
    return goToStep(mission, step);
  }
  if (openEventEditor(mission, name)) return;
  const field = fieldOf(mission, name);
  const fact = factNamed(name);
  const title = field?.label ?? (fact && isPlain(fact) ? fact.label : undefined);
  if (!title) return goToStep(mission, "felder");
  void present((close) => (
    <Sheet
      title={title}
      onClose={close}
      footer={
        <Button variant="primary" large onClick={() => close()}>
          Fertig
        </Button>
      }
    >
      <FieldInput mission={mission} field={name} />
      {field && <p class="muted small">{field.help}</p>}
    </Sheet>
  ));
}

function nameOf(mission: Mission, target: string): string {
  if (target === LEADING_PATH) return DIAGNOSIS;
  const parts = target.split("/");
  const name = parts[parts[0] === "patient" ? 1 : parts.length - 1] ?? target;
  const { fields, sections } = mission.rules.value.rulebook;
  const isIt = (subject: { name: string; element: string }) =>
    subject.name === name || subject.element === name;
  return (
    (fields.find(isIt) ?? fields.find(({ section }) => section === sections.findIndex(isIt)))?.name ?? name
  );
}

/** For a field that is derived from the timeline. Says whether it is one. */
function openEventEditor(mission: Mission, name: string): boolean {
  const field = fieldOf(mission, name);
  if (field?.scope !== "timeline") return false;
  const finding = field.finding ?? undefined;
  const origin = ownAssessment(mission).fields[name]?.origin;
  const source = origin?.kind === "events" ? origin.events[0] : undefined;
  const derivation = derivationOf(mission, name);
  if (derivation === "measures") intents.enterMeasure(mission, name);
  else if (isUnrecordedStart(mission, name)) void addEarlierStep(mission, "compressions");
  else if (derivation === "cpr") goToStep(mission, "reanimation");
  else if (derivation === "drugs" && source) goToStep(mission, "therapie");
  else if (source) intents.editEvent(mission, source, finding);
  else if (derivation === "handover-finding") intents.enterHandoverFindings(mission, finding);
  else if (finding)
    intents.enterFindings(mission, {
      focus: finding,
      at: derivation === "first-finding" && isLongAfterContact(mission) ? "ask" : undefined,
    });
  else intents.enterDrug(mission);
  return true;
}

function isLongAfterContact(mission: Mission): boolean {
  const { first_minutes } = mission.rules.value.rulebook.projection;
  return Date.now() - millis(entered(mission, CONTACT) ?? "") > first_minutes * MINUTE;
}
