import { device, type Mission } from "../../device/index.ts";
import { REFUSAL_PATH } from "../../record/vocabulary.ts";
import { describeValue, newEntryId } from "../../record/index.ts";
import { resuscitationOf } from "../../summary/index.ts";
import { Banner, Button, Card, ListRow } from "../../ui/index.ts";
import { FieldInput } from "../entry/field-input.tsx";
import { askWhen } from "../entry/time-picker.tsx";
import { AskedFields, isAsked } from "../entry/asked-fields.tsx";
import { intents } from "../mission/intents.ts";
import {
  derivationOf,
  entered,
  notesOn,
  ownAssessment,
  pathOf,
  timeIn,
  unitPath,
} from "../mission/reading.ts";
import { save } from "../mission/saving.ts";
import { stepHref } from "../mission/steps.ts";
import { viewOf } from "../mission/view.ts";
import { HANDOVER } from "../mission/status-times.ts";
import { HandoverFindings } from "./handover-findings.tsx";
import {
  DEATH_CERTIFIED,
  DEATH_ON_SCENE,
  FALSE_ALARM,
  OUTCOME,
  outcomeOf,
  sharedJourney,
  STAYED_ON_SCENE,
  wasResuscitated,
} from "../mission/outcome.ts";
import { RefusalCard } from "./refusal.tsx";

const TRANSPORT_FIELDS = [
  "NummerZK",
  "AnmeldungPatient",
  "ZeitTransportbeginn",
  "ZeitEintreffenTransportziel",
];
const HANDOVER_FIELDS = [HANDOVER, "OrtPatUeberg", "PersPatUeberg"];

/** One question, and then only what follows from its answer. */
export function OutcomeScreen({ mission }: { mission: Mission }) {
  const code = entered(mission, OUTCOME);
  const outcome = outcomeOf(mission);
  const anyAsked = (names: readonly string[]) => names.some((name) => isAsked(mission, name));
  const findingsAsked = ownAssessment(mission).required.some(
    (name) => derivationOf(mission, name) === "handover-finding",
  );
  const resuscitated = wasResuscitated(mission);
  const canRefuse = outcome?.patient !== false && code !== DEATH_ON_SCENE;
  const handsOver = anyAsked(HANDOVER_FIELDS) || findingsAsked;
  return (
    <div class="columns">
      <div class="stack">
        <Card title="Was wurde aus dem Patienten?">
          <SharedJourney mission={mission} />
          <DeathAfterResuscitation mission={mission} />
          <FieldInput mission={mission} field={OUTCOME} hideLabel />
          <AskedFields mission={mission} names={["Fehleinsatz"]} always={code === FALSE_ALARM} />
          {code === DEATH_ON_SCENE && <FieldInput mission={mission} field="Reanimationssituation" />}
          {code === DEATH_ON_SCENE && <DeathCertified mission={mission} />}
          {resuscitated && outcome?.patient && <FieldInput mission={mission} field="KHAUF" />}
        </Card>
        {(outcome?.transport || (outcome?.patient !== false && anyAsked(TRANSPORT_FIELDS))) && (
          <Card
            title="Transport"
            action={
              <Button variant="quiet" icon="hospital" href={stepHref(mission, "voranmeldung")}>
                Voranmelden
              </Button>
            }
          >
            <AskedFields mission={mission} names={TRANSPORT_FIELDS} always={outcome?.transport} />
          </Card>
        )}
      </div>
      <div class="stack">
        {handsOver && (
          <Card title="Übergabe">
            <AskedFields
              mission={mission}
              names={HANDOVER_FIELDS}
              labels={{ [HANDOVER]: "Übergeben um" }}
              always={outcome?.handover || findingsAsked}
            />
            <FieldInput mission={mission} field="handed-to" />
          </Card>
        )}
        {findingsAsked && <HandoverFindings mission={mission} />}
        {(canRefuse || mission.record.value.current(REFUSAL_PATH).length > 0) && (
          <RefusalCard mission={mission} />
        )}
        <Card title="Besonderheiten">
          <FieldInput mission={mission} field="Einsatzbesonderheiten" hideLabel />
        </Card>
        {outcome?.patient !== false && (
          <Card>
            <ul class="list">
              <ListRow
                icon="note"
                title="Zusammenfassung"
                detail="Alles für das Übergabegespräch"
                href={stepHref(mission, "zusammenfassung")}
              />
              <ListRow icon="print" title="Protokoll drucken" href={stepHref(mission, "protokoll")} />
            </ul>
          </Card>
        )}
      </div>
    </div>
  );
}

function SharedJourney({ mission }: { mission: Mission }) {
  const journey = sharedJourney(mission);
  if (!journey) return null;
  const words = journey.facts.map(([name, value]) =>
    name === OUTCOME
      ? describeValue(mission.rules.value, name, value)
      : `${name === "ZeitTransportbeginn" ? "ab" : "an"} ${timeIn(mission, value)}`,
  );
  const values = Object.fromEntries(journey.facts.map(([name, value]) => [unitPath(mission, name), value]));
  const unit = device().unitName(journey.unit);
  return (
    <Banner
      icon="people"
      title={`Wie ${unit}?`}
      action={
        <Button variant="primary" onClick={() => save(mission, values, `Von ${unit} übernommen`)}>
          Übernehmen
        </Button>
      }
    >
      {words.join(", ")}
    </Banner>
  );
}

/** MIND keeps its code for a death on scene for patients who were not resuscitated, which no crew would guess. */
function DeathAfterResuscitation({ mission }: { mission: Mission }) {
  const { phase } = resuscitationOf(viewOf(mission));
  const code = entered(mission, OUTCOME);
  const proposed =
    wasResuscitated(mission) && (code === DEATH_ON_SCENE || (code === undefined && phase === "stopped"));
  if (!proposed) return null;
  const values = { [pathOf(mission, OUTCOME)]: STAYED_ON_SCENE, [pathOf(mission, "KHAUF")]: "01" };
  return (
    <Banner
      title="Nach Reanimation vor Ort verstorben?"
      action={
        <Button variant="primary" onClick={() => save(mission, values, "Tod nach Reanimation")}>
          So eintragen
        </Button>
      }
    >
      Das wird als Versorgung vor Ort ohne Klinikaufnahme eingetragen.
    </Banner>
  );
}

/** MIND has a time of death only after a resuscitation, so the protocol keeps this one as a note. */
function DeathCertified({ mission }: { mission: Mission }) {
  const [note] = notesOn(mission, "death");
  const pick = async () => {
    const at = await askWhen(mission, { title: "Tod festgestellt" });
    if (!at) return;
    const event = { kind: "note", at, topic: "death", text: DEATH_CERTIFIED };
    await save(mission, { [`event/${newEntryId()}`]: event }, `Tod festgestellt ${timeIn(mission, at)}`);
  };
  return (
    <Button icon="clock" onClick={note ? () => intents.editEvent(mission, note.id) : pick}>
      {note ? `Tod festgestellt ${timeIn(mission, note.at)}` : "Zeit der Todesfeststellung"}
    </Button>
  );
}
