import { Fragment } from "preact";
import type { Mission } from "../../device/index.ts";
import { readDose } from "../../summary/dose.ts";
import { courseOf, countingEvents } from "../../summary/course.ts";
import { resuscitationOf } from "../../summary/index.ts";
import { Resuscitation } from "../../summary/resuscitation.ts";
import { doseText, eventWords, shortDrugName } from "../../summary/event-wording.ts";
import { pathLabel, valueText } from "../../summary/path-wording.ts";
import { Banner, Button, Card, Chip, ListRow } from "../../ui/index.ts";
import { ConflictCard } from "../conflicts/conflict-card.tsx";
import { Doubts } from "../conflicts/doubt-card.tsx";
import { UnsettledNotices } from "../conflicts/unsettled-notices.tsx";
import { FieldInput } from "../entry/field-input.tsx";
import { intents } from "../mission/intents.ts";
import { save } from "../mission/saving.ts";
import { stepHref } from "../mission/steps.ts";
import { EventList } from "../timeline/event-list.tsx";
import { viewOf } from "../mission/view.ts";
import { Presence } from "../timeline/presence.tsx";
import { Key, Keys } from "./keys.tsx";
import { addEarlierStep, correctStep } from "./step-sheet.tsx";
import { Timers } from "./timers.tsx";
import { useWakeLock } from "./wake-lock.ts";
import "./resuscitation.css";

/** What the taps cannot tell. */
const ASKED = ["ZCKB", "URKRSTST", "KHAUF", "SPORT", "ZEOFR"];
const LATEST_SHOWN = 4;
const FIRST_STEPS = [
  ["compressions", "Erste Herzdruckmassage", "Frühere Herzdruckmassage"],
  ["shock", "Erster Schock", "Früherer Schock (AED)"],
] as const;

interface Props {
  mission: Mission;
  state: Resuscitation;
}

/** Asks for the oldest missing dose of each drug. More rows would lie under the toast's undo on a phone. */
function MissingDoses({ mission, state }: Props) {
  const view = viewOf(mission);
  const open = countingEvents(view.record, "drug").filter(
    (item) => item.state === "valid" && !readDose(item.event),
  );
  const oldest = open.filter(
    ({ event }, index) => open.findIndex((other) => other.event.term === event.term) === index,
  );
  if (oldest.length === 0) return null;
  return (
    <div class="cpr-doses">
      {oldest.map(({ path, event, at }) => {
        const name = shortDrugName(view.rules, event);
        const known = state.doseToRepeat(event.term, at);
        return (
          <Fragment key={path}>
            <Button onClick={() => intents.editEvent(mission, path.slice("event/".length))}>
              Dosis eintragen: {name} {view.time(event.at)}
            </Button>
            {known && (
              <Button
                onClick={() =>
                  save(mission, { [path]: { ...event, ...known } }, `${name} ${doseText(known)}`)
                }
              >
                Auch {doseText(known)}
              </Button>
            )}
          </Fragment>
        );
      })}
    </div>
  );
}

function DeathOnScene({ mission, state }: Props) {
  const view = viewOf(mission);
  const proposal = state.deathOnScene(mission.unit);
  if (!proposal) return null;
  return (
    <Banner
      tone="info"
      title="An der Einsatzstelle verstorben?"
      action={
        <Button onClick={() => save(mission, proposal, "Tod an der Einsatzstelle eingetragen")}>
          So eintragen
        </Button>
      }
    >
      Nach einer Reanimation wird das so erfasst:
      {Object.entries(proposal).map(([path, code]) => (
        <p key={path} class="small">
          {pathLabel(view, path)}: <b>{valueText(view, path, code)}</b>
        </p>
      ))}
    </Banner>
  );
}

function Details({ mission, state }: Props) {
  const view = viewOf(mission);
  return (
    <Card title="Angaben zur Reanimation" icon="checklist">
      <ul class="list">
        {FIRST_STEPS.map(([step, label]) => {
          const [first] = state.steps(step);
          return first ? (
            <ListRow
              key={step}
              title={label}
              detail={`${view.time(first.at)} ${eventWords(view.rules, first.event).detail}`}
              onClick={() => correctStep(mission, first.path, first.event)}
            />
          ) : (
            <ListRow key={step} title={label} detail="nicht erfasst" />
          );
        })}
      </ul>
      <div class="chips">
        {FIRST_STEPS.map(([step, , earlier]) => (
          <Chip key={step} icon="plus" onClick={() => addEarlierStep(mission, step)}>
            {earlier}
          </Chip>
        ))}
      </div>
      {ASKED.map((field) => (
        <FieldInput key={field} mission={mission} field={field} />
      ))}
    </Card>
  );
}

/** The timers and keys come first and never move: whatever appears later does so below or beside them. */
export function ResuscitationScreen({ mission }: { mission: Mission }) {
  const record = mission.record.value;
  const state = new Resuscitation(record);
  const awake = useWakeLock();
  const latest = courseOf(record).slice(-LATEST_SHOWN).reverse();
  const { phase, text } = resuscitationOf(viewOf(mission));
  const unstarted = phase !== "none" && state.steps("compressions").length === 0;
  return (
    <div class="cpr">
      <div class="stack tight">
        <Timers state={state} phase={phase} />
        <Keys mission={mission} state={state} />
        <MissingDoses mission={mission} state={state} />
        {text && <p class="cpr-state">{text}</p>}
        {unstarted && <Banner tone="warning">Der Beginn der Herzdruckmassage fehlt noch.</Banner>}
        <Presence mission={mission} />
        {!awake && <p class="muted small">Dieses Gerät hält den Bildschirm nicht von selbst wach.</p>}
      </div>
      <div class="stack">
        {record.conflicts.map(
          ({ path }) =>
            path.startsWith("event/") && <ConflictCard key={path} mission={mission} path={path} />,
        )}
        <Doubts mission={mission} />
        <UnsettledNotices mission={mission} />
        {latest.length > 0 && (
          <Card
            title="Zuletzt"
            icon="list"
            action={
              <Button variant="quiet" href={stepHref(mission, "verlauf")}>
                Ganzer Verlauf
              </Button>
            }
          >
            <EventList mission={mission} items={latest} />
          </Card>
        )}
        {/* Far from the other keys, and from the place where a toast offers its undo. */}
        <div class="cpr-stop" hidden={phase === "stopped"}>
          <Key
            mission={mission}
            label="Reanimation beenden"
            detail="ohne ROSC"
            tone="danger"
            event={{ kind: "cpr", step: "stopped" }}
          />
        </div>
        <DeathOnScene mission={mission} state={state} />
        <Details mission={mission} state={state} />
      </div>
    </div>
  );
}
