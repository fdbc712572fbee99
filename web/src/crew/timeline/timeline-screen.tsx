import { useEffect, useState } from "preact/hooks";
import type { Mission } from "../../device/index.ts";
import { VitalsChart } from "../../report/chart/vitals-chart.tsx";
import { type CourseItem, courseOf } from "../../summary/course.ts";
import { DrugList } from "../../report/drug-list.tsx";
import type { RecordView } from "../../summary/view.ts";
import { Button, Card, Choices, EmptyState, useTrailing } from "../../ui/index.ts";
import { ConflictList } from "../conflicts/conflict-list.tsx";
import { Doubts } from "../conflicts/doubt-card.tsx";
import { UnsettledNotices } from "../conflicts/unsettled-notices.tsx";
import { EventList, PAGE } from "./event-list.tsx";
import { viewOf } from "../mission/view.ts";
import { Presence } from "./presence.tsx";
import "./timeline.css";

/** These fill the screen. The rest of the page follows once they are painted. */
const FIRST_ROWS = 10;
/** A list that fits on a screen or two needs no filter. */
const FILTERED_FROM = 12;
const FILTERS = [
  { value: "findings", label: "Befunde" },
  { value: "treatment", label: "Therapie" },
  { value: "note", label: "Notizen" },
] as const;

type Filter = (typeof FILTERS)[number]["value"];

const filterOf = ({ event: { kind } }: CourseItem): Filter =>
  kind === "findings" || kind === "note" ? kind : "treatment";

function Events({ mission }: { mission: Mission }) {
  const [filter, setFilter] = useState<Filter>();
  const [shown, setShown] = useState(FIRST_ROWS);
  useEffect(() => setShown(PAGE), []);
  const course = courseOf(mission.record.value);
  const items = course.filter((item) => !filter || filterOf(item) === filter).reverse();
  if (course.length === 0) {
    return (
      <EmptyState icon="list" title="Noch keine Einträge">
        Befunde, Medikamente, Maßnahmen und Notizen aller Besatzungen erscheinen hier.
      </EmptyState>
    );
  }
  return (
    <>
      {course.length >= FILTERED_FROM && (
        <Choices
          label="Nur zeigen"
          hideLabel
          options={FILTERS}
          value={filter}
          onPick={(picked) => setFilter(picked === filter ? undefined : picked)}
        />
      )}
      {items.length === 0 && <p class="muted">Dazu gibt es keine Einträge.</p>}
      <EventList mission={mission} items={items.slice(0, shown)} />
      {items.length > shown && (
        <Button onClick={() => setShown(shown + 2 * PAGE)}>Ältere zeigen ({items.length - shown})</Button>
      )}
    </>
  );
}

function Overview(props: { view: RecordView }) {
  const view = useTrailing(props.view);
  return (
    <div class="stack">
      <Card title="Kurve" icon="chart">
        <VitalsChart view={view} />
      </Card>
      <Card title="Medikamente, Summen" icon="drug">
        <DrugList view={view} />
      </Card>
    </div>
  );
}

/** What both crews found and did, newest first, beside the chart and the totals. */
export function TimelineScreen({ mission }: { mission: Mission }) {
  const view = viewOf(mission);
  return (
    <div class="stack">
      <Presence mission={mission} />
      <ConflictList mission={mission} />
      <Doubts mission={mission} />
      <UnsettledNotices mission={mission} />
      <div class="timeline">
        <Overview key={mission.id} view={view} />
        <Card title="Einträge" icon="list">
          <Events mission={mission} />
        </Card>
      </div>
    </div>
  );
}
