import type { Mission } from "../../device/index.ts";
import { UnitBadge } from "../../report/event-line.tsx";
import { asOneDose, asTwoDoses, type SameDose, sameDoses } from "../../summary/same-dose.ts";
import { doseText, drugName } from "../../summary/event-wording.ts";
import { Button } from "../../ui/index.ts";
import { save } from "../mission/saving.ts";
import { viewOf } from "../mission/view.ts";
import "./conflicts.css";

function SameDoseCard({ mission, pair }: { mission: Mission; pair: SameDose }) {
  const view = viewOf(mission);
  const name = drugName(view.rules, pair.first.event);
  const question = `${name}: eine Gabe oder zwei?`;
  return (
    <div class="conflict same-dose" role="group" aria-label={question}>
      <strong>{question}</strong>
      <div class="conflict-sides">
        {[pair.first, pair.second].map(({ path, event, origin }) => (
          <p key={path}>
            <b>{doseText(event)}</b>
            <br />
            <span class="small">
              <UnitBadge view={view} unit={origin.unit} /> um {view.time(event.at)}
            </span>
          </p>
        ))}
        <Button onClick={() => save(mission, asOneDose(pair), `${name}: doppelter Eintrag zurückgezogen`)}>
          Eine Gabe
        </Button>
        <Button onClick={() => save(mission, asTwoDoses(pair), `${name}: zwei Gaben bestätigt`)}>
          Zwei Gaben
        </Button>
      </div>
    </div>
  );
}

/** Asks about each dose that both crews seem to have recorded. */
export function SameDoseHints({ mission }: { mission: Mission }) {
  return sameDoses(mission.record.value).map((pair) => (
    <SameDoseCard key={pair.second.path} mission={mission} pair={pair} />
  ));
}
