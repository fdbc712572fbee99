import { useMemo } from "preact/hooks";
import type { Mission } from "../../device/index.ts";
import type { CourseItem } from "../../protocol/course.ts";
import { EventContent, EventMarks, UnitBadge } from "../../protocol/event-line.tsx";
import type { RecordView } from "../../protocol/view.ts";
import { formatClock, formatDate } from "../../time/index.ts";
import { Badge, Icon, type IconName } from "../../ui/index.ts";
import { openEvent } from "./event-sheet.tsx";
import { viewOf } from "./mission-view.ts";
import "./timeline.css";

const ICONS: Record<CourseItem["event"]["kind"], IconName> = {
  findings: "findings",
  drug: "drug",
  measure: "measure",
  cpr: "heart",
  note: "note",
};

interface Props {
  mission: Mission;
  items: readonly CourseItem[];
  onOpen?: (path: string) => void;
}

interface RowProps {
  view: RecordView;
  item: CourseItem;
  unsaved: boolean;
}

/** A new entry leaves the other rows as they are, which keeps a long list quick. */
function Row({ view, item, unsaved }: RowProps) {
  const added = item.current.some(({ id }) => view.additions.has(id));
  return useMemo(() => {
    const [clock, season] = formatClock(item.event.at, view.rules.timeZone).split(" ");
    return (
      <>
        <span class="event-time">
          {clock} <Icon name={ICONS[item.event.kind]} size={18} />
        </span>
        <span class="grow">
          <EventContent view={view} item={item} />
          <span class="event-meta">
            <UnitBadge view={view} unit={item.origin.unit} /> <span>{view.staffName(item.origin.staff)}</span>
            {season && <span>{season}</span>}
            <EventMarks view={view} item={item} />
            {unsaved && <Badge tone="danger">nicht gespeichert</Badge>}
          </span>
        </span>
      </>
    );
  }, [item, unsaved, added, view.rules, view.names, view.status, view.began, view.units.join()]);
}

/** Events in the order given, with a line for each day other than today. A tap opens the event. */
export function EventList({ mission, items, onOpen = (path) => openEvent(mission, path) }: Props) {
  const view = viewOf(mission);
  const zone = view.rules.timeZone;
  const unsaved = mission.unsaved.value;
  const days = items.map(({ at }) => formatDate(at ?? NaN, zone));
  const today = formatDate(Date.now(), zone);
  return (
    <ol class="events">
      {items.map((item, index) => (
        <li key={item.path}>
          {item.at !== undefined && days[index] !== (days[index - 1] ?? today) && (
            <p class="event-day">{days[index]}</p>
          )}
          <button type="button" class="event" data-kind={item.event.kind} onClick={() => onOpen(item.path)}>
            <Row view={view} item={item} unsaved={item.current.some(({ id }) => unsaved.has(id))} />
          </button>
        </li>
      ))}
    </ol>
  );
}
