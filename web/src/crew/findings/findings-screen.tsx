import type { Mission } from "../../device/index.ts";
import { say } from "../../record/vocabulary.ts";
import { formatClock } from "../../time/index.ts";
import { Button, Card, Icon } from "../../ui/index.ts";
import { intents } from "../mission/intents.ts";
import { BodyMap } from "./body-map.tsx";
import { StepFacts } from "../entry/step-facts.tsx";
import { Disputes } from "../entry/field-frame.tsx";
import { FieldInput } from "../entry/field-input.tsx";
import { AskedFields } from "../entry/asked-fields.tsx";
import { disputedEvents, zoneOf } from "../mission/reading.ts";
import { describeFinding, type Observation, PUPILS, SCHEME, VITALS } from "./catalogue.ts";
import { type Latest, latestFindings } from "./latest.ts";
import { VitalTile } from "./vital-tile.tsx";

export function FindingsScreen({ mission }: { mission: Mission }) {
  const rules = mission.rules.value;
  const latest = latestFindings(mission);
  const since = (name: string) => latest[name] && formatClock(latest[name].source.at, zoneOf(mission));
  return (
    <div class="columns">
      <div class="stack">
        <Disputes mission={mission} paths={disputedEvents(mission, ({ kind }) => kind === "findings")} />
        <Card
          title="Letzte Werte"
          action={
            <Button icon="plus" onClick={() => intents.enterFindings(mission)}>
              Messung
            </Button>
          }
        >
          <div class="vitals">
            {VITALS.map((vital) => (
              <VitalTile
                key={vital.name}
                {...{ rules, vital }}
                value={latest[vital.name]?.value}
                since={since(vital.name)}
                state={latest[vital.name]?.overtaken ? "overtaken" : undefined}
                onClick={() => intents.enterFindings(mission, { focus: vital.name })}
              />
            ))}
          </div>
          <ul class="list">
            {SCHEME.map(({ letter, title, observations }) => {
              const known = observations.filter(({ name }) => latest[name]);
              return (
                <li key={letter}>
                  <button
                    type="button"
                    class="list-row"
                    onClick={() => intents.enterFindings(mission, { focus: observations[0]?.name })}
                  >
                    <span class={known.length > 0 ? "letter" : "letter open"} aria-hidden="true">
                      {letter}
                    </span>
                    <span class="grow">
                      {known.length === 0 && <span class="muted">{title}</span>}
                      {known.map((observation) => (
                        <span key={observation.name} class="observed">
                          <span>
                            <span class="muted">{observation.label}</span>{" "}
                            {observed(mission, latest, observation)}
                          </span>
                          <span class="muted small">
                            {since(observation.name)}
                            {latest[observation.name]?.overtaken && `, ${say("overtaken")}`}
                          </span>
                        </span>
                      ))}
                    </span>
                    <Icon name="forward" size={18} />
                  </button>
                </li>
              );
            })}
          </ul>
        </Card>
      </div>
      <div class="stack">
        <Card title="Diagnose">
          <FieldInput mission={mission} field="Diagnose" />
          <StepFacts mission={mission} step="befunde" section="event" />
        </Card>
        <Card title="Verletzungen">
          <BodyMap mission={mission} />
          <AskedFields
            mission={mission}
            names={["Verletzungsmuster", "Unfallmechanismus", "Unfallhergang"]}
          />
        </Card>
      </div>
    </div>
  );
}

function observed(mission: Mission, latest: Latest, { name }: Observation): string {
  const words = (finding: string) =>
    latest[finding] ? describeFinding(mission.rules.value, finding, latest[finding].value) : "–";
  if (name !== PUPILS[0]) return words(name);
  const side = (which: string) =>
    `${words(`pupil-${which}`)}, Lichtreaktion ${words(`light-reaction-${which}`)}`;
  return side("right") === side("left")
    ? `beidseits ${side("right")}`
    : `rechts ${side("right")}; links ${side("left")}`;
}
