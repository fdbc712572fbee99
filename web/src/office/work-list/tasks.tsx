import type { WorkItem } from "../../generated/WorkItem.ts";
import type { WorkTask } from "../../generated/WorkTask.ts";
import { formatRelative, HOUR, millis } from "../../time/index.ts";
import { Badge } from "../../ui/index.ts";
import { counted } from "../shell/index.ts";

// No unit id has a space.
const OFFICE = "the office";
const ANY_CREW = "any crew";

function describe(task: WorkTask, item: WorkItem): [turn: string, what: string] {
  switch (task.kind) {
    case "approve":
      return [OFFICE, `${counted(task.count, "Anfrage", "Anfragen")} freigeben`];
    case "read-answer":
      return [OFFICE, `${counted(task.count, "Antwort", "Antworten")} lesen`];
    case "conflicts":
      return [ANY_CREW, `${counted(task.count, "Widerspruch", "Widersprüche")} entscheiden`];
    case "errors":
      return [task.unit, `${counted(task.count, "Angabe", "Angaben")} ergänzen`];
    case "sign":
      return [task.unit, item.state === "amended" ? "neu unterschreiben" : "unterschreiben"];
    case "answer":
      return [task.unit, "Rückfrage beantworten"];
  }
}

/** One line for each party whose turn it is. */
export function Tasks({ item }: { item: WorkItem }) {
  const turns = new Map<string, string[]>();
  if (item.needs_revision) turns.set(OFFICE, ["neue Fassung ausstellen"]);
  for (const [turn, what] of item.tasks.map((task) => describe(task, item)))
    turns.set(turn, [...(turns.get(turn) ?? []), what]);
  if (turns.size === 0) return <span class="muted">–</span>;
  return (
    <ul class="tasks">
      {[...turns].map(([turn, todo]) => {
        const unit = item.units.find(({ id }) => id === turn);
        return (
          <li key={turn}>
            <Badge tone={turn === OFFICE ? "warning" : "neutral"}>
              {unit?.name ?? (turn === OFFICE ? "Verwaltung" : "Besatzungen")}
            </Badge>
            <span>
              {todo.join(", ")}
              {unit && <Silence since={unit.last_synced} />}
            </span>
          </li>
        );
      })}
    </ul>
  );
}

/** What a silent tablet has done since may simply not have arrived. */
function Silence({ since }: { since: string | null }) {
  if (since !== null && Date.now() - millis(since) < HOUR) return null;
  return (
    <span class="list-row-detail">
      {since === null ? "noch nicht abgeglichen" : `zuletzt abgeglichen ${formatRelative(since)}`}
    </span>
  );
}
