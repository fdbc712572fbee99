import type { Mission } from "../../device/index.ts";
import { describeValue } from "../../record/index.ts";
import { Button, Card, ListRow } from "../../ui/index.ts";
import { Disputes } from "../entry/field-frame.tsx";
import { TermChips } from "../entry/term-picker.tsx";
import { editEvent, enter, enterDrug } from "../mission/editors.tsx";
import { disputedEvents, eventsOf, whenAndWho } from "../mission/reading.ts";
import { stepHref } from "../mission/steps.ts";
import { describeDose, drugName, shortcutDrugs } from "./drugs.ts";

export function TreatmentScreen({ mission }: { mission: Mission }) {
  const rules = mission.rules.value;
  const [drugs, measures] = [eventsOf(mission, "drug"), eventsOf(mission, "measure")];
  const resuscitated = eventsOf(mission, "cpr").length > 0;
  return (
    <div class="columns">
      <Card
        title="Medikamente"
        action={
          <Button icon="plus" aria-label="Gabe eintragen" onClick={() => enter(mission, "drug")}>
            Gabe
          </Button>
        }
      >
        <Disputes mission={mission} paths={disputedEvents(mission, ({ kind }) => kind === "drug")} />
        {drugs.length > 0 && (
          <ul class="list">
            {drugs.map((item) => (
              <ListRow
                key={item.id}
                icon="drug"
                title={`${drugName(mission, item.event)} ${describeDose(item.event)}`}
                detail={whenAndWho(mission, item)}
                onClick={() => editEvent(mission, item.id)}
              />
            ))}
          </ul>
        )}
        <TermChips
          label="Favoriten der Wache"
          terms={shortcutDrugs(mission).favourites}
          onPick={({ term }) => enterDrug(mission, term)}
        />
      </Card>
      <div class="stack">
        <Card
          title="Maßnahmen"
          action={
            <Button icon="plus" aria-label="Maßnahmen eintragen" onClick={() => enter(mission, "measure")}>
              Neu
            </Button>
          }
        >
          <Disputes mission={mission} paths={disputedEvents(mission, ({ kind }) => kind === "measure")} />
          {measures.length === 0 ? (
            <p class="muted">
              Noch keine Maßnahme. EKG, Blutdruck und SpO₂ zählen als Monitoring, sobald ein Wert eingetragen
              ist.
            </p>
          ) : (
            <ul class="list">
              {measures.map((item) => (
                <ListRow
                  key={item.id}
                  icon="measure"
                  title={describeValue(rules, item.event.field, item.event.code)}
                  detail={`${whenAndWho(mission, item)} · ${rules.field(item.event.field)?.label ?? item.event.field}`}
                  onClick={() => editEvent(mission, item.id)}
                />
              ))}
            </ul>
          )}
        </Card>
        <Card>
          <ul class="list">
            <ListRow
              icon="heart"
              tone="danger"
              title="Reanimation"
              detail={resuscitated ? "begonnen" : "Herzdruckmassage, Schock, ROSC"}
              href={stepHref(mission, "reanimation")}
            />
          </ul>
        </Card>
      </div>
    </div>
  );
}
