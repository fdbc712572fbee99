import type { Mission } from "../../device/index.ts";
import { keepingAll, type Side, sidesAt } from "../../summary/disputes.ts";
import { UnitBadge } from "../../report/event-line.tsx";
import { SignedRefusal } from "../../report/refusal.tsx";
import type { RecordView } from "../../summary/view.ts";
import { eventWords } from "../../summary/event-wording.ts";
import { pathLabel, valueText } from "../../summary/path-wording.ts";
import { isRefusal } from "../../record/vocabulary.ts";
import { type CareEvent, readEvent } from "../../record/index.ts";
import { Button, DisputedBadge, Icon, useAction } from "../../ui/index.ts";
import { save } from "../mission/saving.ts";
import { viewOf } from "../mission/view.ts";
import "./conflicts.css";

interface SideProps {
  view: RecordView;
  path: string;
  side: Side;
  /** Whether the events in dispute differ in what they are, and not only in their details. */
  titled: boolean;
  onPick: () => unknown;
}

function EventVersion({ view, event, titled }: { view: RecordView; event: CareEvent; titled: boolean }) {
  const { title, detail } = eventWords(view.rules, event);
  return (
    <>
      <span class="conflict-when">um {view.time(event.at)} </span>
      {titled || !detail ? `${title} ${detail}` : detail}
    </>
  );
}

function SideButton({ view, path, side: { value, entries }, titled, onPick }: SideProps) {
  const { run } = useAction(onPick);
  const event = readEvent(value);
  return (
    <button type="button" class="conflict-side" onClick={run}>
      <span class="conflict-value free-text">
        {event ? <EventVersion view={view} event={event} titled={titled} /> : valueText(view, path, value)}
      </span>
      {entries.map(({ id, unit, staff, entered }) => (
        <span key={id} class="small muted">
          <UnitBadge view={view} unit={unit} /> {view.time(entered)}
          <br />
          {view.staffName(staff)}
        </span>
      ))}
      <span class="conflict-pick">
        <Icon name="check" size={18} /> Das gilt
      </span>
    </button>
  );
}

/** The values in dispute on one path, side by side. A tap on one decides. */
export function ConflictCard({ mission, path }: { mission: Mission; path: string }) {
  const view = viewOf(mission);
  if (!view.record.isDisputed(path)) return null;
  const label = pathLabel(view, path);
  const sides = sidesAt(view.record, path);
  const all = keepingAll(path, sides);
  const titles = new Set(
    sides.flatMap(({ value }) => readEvent(value) ?? []).map((event) => eventWords(view.rules, event).title),
  );
  return (
    <div class="conflict" role="group" aria-label={`Strittig: ${label}`}>
      <div class="row">
        <strong>{titles.size > 1 ? [...titles].join(" oder ") : label}</strong>
        <DisputedBadge />
      </div>
      <div class="conflict-sides">
        {sides.map((side) => (
          <SideButton
            key={side.entries[0].id}
            view={view}
            path={path}
            side={side}
            titled={titles.size > 1}
            onPick={() => save(mission, { [path]: side.value }, `${label}: entschieden`)}
          />
        ))}
        {sides.map(({ value }) => isRefusal(value) && <SignedRefusal view={view} refusal={value} />)}
      </div>
      {all && (
        <Button variant="primary" onClick={() => save(mission, all, `${label}: alle Fassungen behalten`)}>
          {sides.length === 2 ? "Beide behalten" : "Alle behalten"}
        </Button>
      )}
    </div>
  );
}
