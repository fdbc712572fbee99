import { useMemo } from "preact/hooks";
import type { Mission } from "../../device/index.ts";
import type { CourseItem } from "../../summary/course.ts";
import { EventContent, EventMarks, UnitBadge } from "../../report/event-line.tsx";
import { doubtsOf } from "../../summary/index.ts";
import type { RecordView } from "../../summary/view.ts";
import { memoized, type Rules } from "../../record/index.ts";
import { formatClock, formatDate } from "../../time/index.ts";
import { Badge, Icon, type IconName } from "../../ui/index.ts";
import { openEvent } from "./event-sheet.tsx";
import { viewOf } from "../mission/view.ts";
import "./timeline.css";

const ICONS: Record<CourseItem["event"]["kind"], IconName> = {
  findings: "findings",
  drug: "drug",
  measure: "measure",
  cpr: "heart",
  note: "note",
};

/** A page of rows. Those beyond the first page are far below the screen. */
export const PAGE = 20;

interface Props {
  mission: Mission;
  items: readonly CourseItem[];
  /** A row keeps the one that it was first drawn with. */
  onOpen?: (path: string) => void;
}

interface RowProps {
  view: RecordView;
  item: CourseItem;
  /** The date, if it is not that of the row above. */
  day: string | undefined;
  unsaved: boolean;
  far: boolean;
  onOpen: (path: string) => void;
}

function Row({ view, item, day, unsaved, far, onOpen }: RowProps) {
  const [clock, season] = formatClock(item.event.at, view.rules.timeZone).split(" ");
  return (
    <li class={far ? "far" : undefined}>
      {day && <p class="event-day">{day}</p>}
      <button type="button" class="event" data-kind={item.event.kind} onClick={() => onOpen(item.path)}>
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
      </button>
    </li>
  );
}

/** A new entry leaves the other rows as they are, which keeps a long list quick. */
function KeptRow(props: RowProps) {
  const { view, item, day, unsaved, far } = props;
  const added = item.current.some(({ id }) => view.additions.has(id));
  const doubt = doubtsOf(view).find(({ paths }) => paths.includes(item.path))?.text;
  return useMemo(() => <Row {...props} />, [item, day, unsaved, far, added, doubt, view.wording]);
}

const daysUnder = memoized(({ timeZone }: Rules) =>
  memoized(({ at }: CourseItem) => (at === undefined ? undefined : formatDate(at, timeZone))),
);

/** Events in the order given, with a line for each day other than today. A tap opens the event. */
export function EventList({ mission, items, onOpen = (path) => openEvent(mission, path) }: Props) {
  const view = viewOf(mission);
  const unsaved = mission.unsaved.value;
  const days = [formatDate(Date.now(), view.rules.timeZone), ...items.map(daysUnder(view.rules))];
  return (
    <ol class="events">
      {items.map((item, index) => (
        <KeptRow
          key={item.path}
          {...{ view, item, onOpen }}
          day={days[index + 1] === days[index] ? undefined : days[index + 1]}
          far={index >= PAGE}
          unsaved={item.current.some(({ id }) => unsaved.has(id))}
        />
      ))}
    </ol>
  );
}
