import type { WorkItem } from "../../generated/WorkItem.ts";
import type { WorkTask } from "../../generated/WorkTask.ts";
import { formatRelative } from "../../time/index.ts";
import { Badge, unitTone } from "../../ui/index.ts";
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
  for (const [turn, what] of item.tasks.map((task) => describe(task, item)))
    turns.set(turn, [...(turns.get(turn) ?? []), what]);
  if (turns.size === 0) return <span class="muted">–</span>;
  return (
    <ul class="tasks">
      {[...turns].map(([turn, todo]) => {
        const unit = item.units.find(({ id }) => id === turn);
        return (
          <li key={turn}>
            {unit ? (
              <Badge
                tone={unitTone(
                  unit.id,
                  item.units.map(({ id }) => id),
                )}
              >
                {unit.name}
              </Badge>
            ) : (
              <Badge tone={turn === OFFICE ? "warning" : "disputed"}>
                {turn === OFFICE ? "Verwaltung" : "Besatzungen"}
              </Badge>
            )}{" "}
            {todo.join(", ")}
            {unit && (
              <span class="muted small">
                {" · "}
                {unit.last_synced
                  ? `zuletzt abgeglichen ${formatRelative(unit.last_synced)}`
                  : "noch nicht abgeglichen"}
              </span>
            )}
          </li>
        );
      })}
    </ul>
  );
}
