/** Who the patient is and what they have, for the handover summary and the printed protocol. */

import type { ComponentChildren } from "preact";
import { NOTE_TOPICS, optionLabel } from "../record/beyond-mind.ts";
import { type Assessment, describeValue } from "../record/index.ts";
import { DisputedBadge } from "../ui/index.ts";
import { countingEvents } from "../summary/course.ts";
import { AdditionMark, Disputed, factAt, type FactRow, joined } from "./facts.tsx";
import type { RecordView } from "../summary/view.ts";

/** `Beispiel, Kim` */
export function patientName(view: RecordView): ComponentChildren {
  const parts = ["patient/family-name", "patient/given-name"].map((path) =>
    view.record.isDisputed(path) ? <Disputed view={view} path={path} /> : view.record.text(path),
  );
  return joined(parts, ", ");
}

/** From the date of birth, or else the crew's estimate. */
export function patientAge(view: RecordView, assessment: Assessment): ComponentChildren {
  const { record, rules } = view;
  if (record.value("patient/Geburtsdatum") === undefined) {
    return joined([factAt(view, "patient/Alter")].map((age) => age && <>ca. {age}</>));
  }
  const age = assessment.units.map(({ fields }) => fields["Alter"]?.values[0]).find(Boolean);
  // Months matter only for small children.
  return age && describeValue(rules, "Alter", Number.parseInt(age) < 3 ? age : age.replace(/:.*/, ":00"));
}

/** The ticked terms or codes of a field, the leading diagnosis first and in bold. */
export function ticks(view: RecordView, field: string): ComponentChildren[] {
  const { record, rules } = view;
  const prefix = `patient/${field}/`;
  const leading = prefix + record.text("patient/leading-diagnosis");
  return record
    .paths(prefix)
    .filter((path) => record.value(path) === true || record.isDisputed(path))
    .sort((a, b) => Number(b === leading) - Number(a === leading))
    .map((path, _, all) => {
      const label = describeValue(rules, field, path.slice(prefix.length));
      const leads = path === leading || (field === "Diagnose" && all.length === 1);
      return (
        <span key={path}>
          {leads ? <strong>{label}</strong> : label}
          {record.isDisputed(path) && (
            <>
              {" "}
              <DisputedBadge />
            </>
          )}
          <AdditionMark view={view} entries={record.current(path)} />
        </span>
      );
    });
}

/** A note on this topic certifies the death, at the note's time. */
export const deathRow = (view: RecordView): FactRow => [
  optionLabel(NOTE_TOPICS, "death"),
  notesOn(view, "death", true),
];

/** Every crew's notes on one topic, one below the other. */
export function notesOn(view: RecordView, topic: string | undefined, timed = false): ComponentChildren {
  const notes = countingEvents(view.record, "note").filter(({ versions }) =>
    versions.some((event) => event.kind === "note" && event.topic === topic),
  );
  if (notes.length === 0) return undefined;
  return notes.map(({ path, state, event, current }) => (
    <p key={path} class="free-text">
      {timed && <b>{view.time(event.at)} </b>}
      {state === "disputed" ? <Disputed view={view} path={path} brief /> : event.text}{" "}
      <AdditionMark view={view} entries={current} />
    </p>
  ));
}
