import type { Mission } from "../../device/index.ts";
import { courseOf, resuscitationOf } from "../../summary/index.ts";
import { DrugList } from "../../report/drug-list.tsx";
import { Button, Card, ListRow } from "../../ui/index.ts";
import { Disputes } from "../entry/field-frame.tsx";
import { TermChips } from "../entry/term-picker.tsx";
import { intents } from "../mission/intents.ts";
import { disputedEvents, eventsOf } from "../mission/reading.ts";
import { stepHref } from "../mission/steps.ts";
import { EventList } from "../timeline/event-list.tsx";
import { viewOf } from "../mission/view.ts";
import { shortcutDrugs } from "./drugs.ts";

export function TreatmentScreen({ mission }: { mission: Mission }) {
  const valid = courseOf(mission.record.value).filter(({ state }) => state === "valid");
  const drugs = valid.filter(({ event }) => event.kind === "drug");
  const measures = valid.filter(({ event }) => event.kind === "measure");
  const someRepeated = new Set(eventsOf(mission, "drug").map(({ event }) => event.term)).size < drugs.length;
  const edit = (path: string) => intents.goToField(mission, path);
  return (
    <div class="columns">
      <Card
        title="Medikamente"
        action={
          <Button icon="plus" aria-label="Gabe eintragen" onClick={() => intents.enterDrug(mission)}>
            Gabe
          </Button>
        }
      >
        <Disputes mission={mission} paths={disputedEvents(mission, ({ kind }) => kind === "drug")} />
        {drugs.length > 0 && <EventList mission={mission} items={drugs} onOpen={edit} />}
        {someRepeated && (
          <div>
            <h3 class="field-label">Insgesamt</h3>
            <DrugList view={viewOf(mission)} />
          </div>
        )}
        <TermChips
          label="Favoriten der Wache"
          terms={shortcutDrugs(mission).favourites}
          onPick={({ term }) => intents.enterDrug(mission, term)}
        />
      </Card>
      <div class="stack">
        <Card
          title="Maßnahmen"
          action={
            <Button icon="plus" aria-label="Maßnahmen: Neu" onClick={() => intents.enterMeasure(mission)}>
              Neu
            </Button>
          }
        >
          <Disputes mission={mission} paths={disputedEvents(mission, ({ kind }) => kind === "measure")} />
          {measures.length > 0 ? (
            <EventList mission={mission} items={measures} onOpen={edit} />
          ) : (
            <p class="muted">
              Noch keine Maßnahme. EKG, Blutdruck und SpO₂ zählen als Monitoring, sobald ein Wert eingetragen
              ist.
            </p>
          )}
        </Card>
        <Card>
          <ul class="list">
            <ListRow
              icon="heart"
              tone="danger"
              title="Reanimation"
              detail={resuscitationOf(viewOf(mission)).text || "Herzdruckmassage, Schock, ROSC"}
              href={stepHref(mission, "reanimation")}
            />
          </ul>
        </Card>
      </div>
    </div>
  );
}
