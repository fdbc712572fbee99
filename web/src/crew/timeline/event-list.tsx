import { Fragment } from "preact";
import type { Mission } from "../../device/index.ts";
import type { CourseItem } from "../../protocol/course.ts";
import { EventContent, EventMarks, UnitBadge } from "../../protocol/event-line.tsx";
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

/** Events in the order given, with a line for each day other than today. A tap opens the event. */
export function EventList({ mission, items, onOpen = (path) => openEvent(mission, path) }: Props) {
  const view = viewOf(mission);
  const zone = view.rules.timeZone;
  const unsaved = mission.unsaved.value;
  const days = items.map(({ event }) => formatDate(event.at, zone));
  const today = formatDate(Date.now(), zone);
  return (
    <ol class="events">
      {items.map((item, index) => {
        const [clock, season] = formatClock(item.event.at, zone).split(" ");
        const newDay = item.at !== undefined && days[index] !== (days[index - 1] ?? today);
        return (
          <Fragment key={item.path}>
            {newDay && <li class="event-day">{days[index]}</li>}
            <li>
              <button
                type="button"
                class="event"
                data-kind={item.event.kind}
                onClick={() => onOpen(item.path)}
              >
                <span class="event-time">
                  {clock} <Icon name={ICONS[item.event.kind]} size={18} />
                </span>
                <span class="grow">
                  <EventContent view={view} item={item} />
                  <span class="event-meta">
                    <UnitBadge view={view} unit={item.origin.unit} />{" "}
                    <span>{view.staffName(item.origin.staff)}</span>
                    {season && <span>{season}</span>}
                    <EventMarks view={view} item={item} />
                    {item.current.some(({ id }) => unsaved.has(id)) && (
                      <Badge tone="danger">nicht gespeichert</Badge>
                    )}
                  </span>
                </span>
              </button>
            </li>
          </Fragment>
        );
      })}
    </ol>
  );
}
