import type { Mission } from "../../device/index.ts";
import { courseOf } from "../../summary/course.ts";
import { EventContent } from "../../report/event-line.tsx";
import { PathHistory } from "../../report/field-history.tsx";
import { eventWords } from "../../summary/event-wording.ts";
import { Button, present, Sheet } from "../../ui/index.ts";
import { ConflictCard } from "../conflicts/conflict-card.tsx";
import { Doubts } from "../conflicts/doubt-card.tsx";
import { intents } from "../mission/intents.ts";
import { closeAndSave } from "../mission/saving.ts";
import { viewOf } from "../mission/view.ts";

interface Props {
  mission: Mission;
  path: string;
  close: () => void;
}

function EventSheet({ mission, path, close }: Props) {
  const view = viewOf(mission);
  const item = courseOf(view.record).find((candidate) => candidate.path === path);
  if (!item) return null;
  const { event, state, origin } = item;
  const { title } = eventWords(view.rules, event);
  const write = (value: unknown, done: string) =>
    closeAndSave(close, mission, { [path]: value }, `${title} ${done}`);
  const correct = () => {
    close();
    intents.editEvent(mission, path.slice("event/".length));
  };
  const footer = {
    valid: (
      <Button variant="primary" icon="edit" onClick={correct}>
        Korrigieren
      </Button>
    ),
    withdrawn: (
      <Button variant="primary" icon="undo" onClick={() => write(item.value, "wiederhergestellt")}>
        Wiederherstellen
      </Button>
    ),
    disputed: undefined,
  }[state];
  return (
    <Sheet title={`${view.time(event.at)} ${title}`} onClose={close} footer={footer}>
      {state === "disputed" ? (
        <ConflictCard mission={mission} path={path} />
      ) : (
        <EventContent view={view} item={item} />
      )}
      <Doubts mission={mission} path={path} />
      {state === "valid" && (
        <div class="row spread">
          <span class="muted small">
            {origin.unit !== mission.unit && `Eintrag von ${view.unitName(origin.unit)}`}
          </span>
          <Button variant="danger" icon="trash" onClick={() => write(null, "zurückgezogen")}>
            Zurückziehen
          </Button>
        </div>
      )}
      <div class="stack tight event-history">
        <h3>Wer hat was eingetragen</h3>
        <PathHistory view={view} path={path} />
      </div>
    </Sheet>
  );
}

/** Shows one event with its history, to correct, withdraw, restore or decide it. */
export function openEvent(mission: Mission, path: string): void {
  void present((close) => <EventSheet mission={mission} path={path} close={() => close()} />);
}
