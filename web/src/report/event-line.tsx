import { say } from "../record/vocabulary.ts";
import { Badge, unitTone } from "../ui/index.ts";
import { readDose } from "../summary/dose.ts";
import type { CourseItem } from "../summary/course.ts";
import { marksOf } from "../summary/index.ts";
import { Unbroken } from "./unbroken.tsx";
import { AdditionMark, Disputed } from "./marks.tsx";
import type { RecordView } from "../summary/view.ts";
import { eventWords } from "../summary/event-wording.ts";
import { findingWords } from "../summary/finding-wording.ts";

interface Props {
  view: RecordView;
  item: CourseItem;
}

export function UnitBadge({ view, unit }: { view: RecordView; unit: string }) {
  return (
    <Badge tone={view.units.includes(unit) ? unitTone(unit, view.units) : "neutral"}>
      {view.unitName(unit)}
    </Badge>
  );
}

/** What happened. */
export function EventContent({ view, item }: Props) {
  const { event, state, path } = item;
  if (state === "disputed") {
    return (
      <span class="event-content">
        <Disputed view={view} path={path} />
      </span>
    );
  }
  const Content = state === "withdrawn" ? "s" : "span";
  if (event.kind === "findings") {
    return (
      <Content class="event-content event-findings">
        {findingWords(event.values).map(({ name, label, text }) => (
          <span key={name}>
            <span class="muted">{label}</span> <b>{text}</b>{" "}
          </span>
        ))}
      </Content>
    );
  }
  const { title, detail } = eventWords(view.rules, event);
  const lacksDose = event.kind === "drug" && state === "valid" && !readDose(event);
  return (
    <Content class="event-content">
      <b>{title}</b>{" "}
      {lacksDose ? (
        <Badge tone="warning">{detail}</Badge>
      ) : (
        <span class="free-text">
          <Unbroken text={detail} />
        </span>
      )}
    </Content>
  );
}

/** What a reader must know about how the entry came to be. */
export function EventMarks({ view, item }: Props) {
  const { current } = item;
  return (
    <>
      {marksOf(view, item).map((mark, index) => (
        <span key={index} class={mark === say("doubted") ? "event-mark doubted" : "event-mark free-text"}>
          {mark}{" "}
        </span>
      ))}
      {current.some(({ id }) => view.relayed.has(id)) && (
        <Badge tone="neutral">über anderes Gerät übermittelt</Badge>
      )}
      <AdditionMark view={view} entries={current} />
    </>
  );
}
