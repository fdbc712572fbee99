import { useSignal } from "@preact/signals";
import { useEffect, useRef, useState } from "preact/hooks";
import { findingWords } from "../../summary/finding-wording.ts";
import { type FindingsEvent, type Rules, sameValue } from "../../record/index.ts";
import { formatClock } from "../../time/index.ts";
import { type EditorProps, EventSheet } from "../entry/event-sheet.tsx";
import { Disputes } from "../entry/field-frame.tsx";
import type { FindingsRequest } from "../mission/intents.ts";
import { disputedEvents, zoneOf } from "../mission/reading.ts";
import { DIASTOLIC, type FindingValues, SYSTOLIC, VITALS } from "./catalogue.ts";
import { type FindingChanges, finished, withChanges } from "./draft.ts";
import { lastForHandover } from "./latest.ts";
import { Observations } from "./observations.tsx";
import { VitalsPad } from "./vitals-pad.tsx";

/** On a phone these lie below the keypad, and nobody should confirm what they have not seen. */
function observedInWords(rules: Rules, values: FindingValues): string {
  const observed = findingWords(rules, values).filter(
    ({ name }) => !VITALS.some((vital) => vital.name === name),
  );
  return observed.map(({ label, text }) => `${label} ${text}`).join(" · ");
}

export function FindingsSheet({
  focus,
  handover,
  at,
  ...editor
}: EditorProps<FindingsEvent> & FindingsRequest) {
  const { mission, existing } = editor;
  const rules = mission.rules.value;
  const [last] = useState(() => Object.entries(handover ? lastForHandover(mission) : {}));
  const [initial] = useState<FindingValues>(
    () => existing?.event.values ?? Object.fromEntries(last.map(([name, { value }]) => [name, value])),
  );
  const values = useSignal(initial);
  const touched = useSignal<readonly string[]>([]);
  const carried = Object.fromEntries(
    last
      .filter(([name]) => !touched.value.includes(name))
      .map(([name, { source }]) => [name, formatClock(source.at, zoneOf(mission))]),
  );

  const change = (changes: FindingChanges) => {
    const staleDiastolic =
      SYSTOLIC in changes && last.some(([name]) => name === DIASTOLIC) && !touched.value.includes(DIASTOLIC);
    const all = staleDiastolic ? { ...changes, [DIASTOLIC]: undefined } : changes;
    values.value = withChanges(values.value, all);
    touched.value = [...new Set([...touched.value, ...Object.keys(all)])];
  };

  const body = useRef<HTMLDivElement>(null);
  useEffect(() => {
    const wanted = focus && body.current?.querySelector(`.scheme [data-field="${focus}"]`);
    if (wanted) wanted.scrollIntoView({ block: "center" });
    if (wanted) wanted.classList.add("wanted");
  }, [focus]);

  const title = handover ? "Übergabebefund" : "Befund";
  return (
    <EventSheet
      {...editor}
      title={existing ? "Befund ändern" : title}
      wide
      tall
      at={at}
      changed={!sameValue(values.value, initial)}
      ready={Object.keys(values.value).length > 0}
      saveLabel={last.length > 0 ? "Bestätigen" : undefined}
      compose={() => ({ events: [{ kind: "findings", values: finished(values.value) }], summary: title })}
    >
      {handover && (
        <Disputes mission={mission} paths={disputedEvents(mission, ({ kind }) => kind === "findings")} />
      )}
      {last.length > 0 && (
        <p class="carried-findings small">
          <span class="muted">Was stehen bleibt, gilt als neu erhoben.</span>{" "}
          {observedInWords(rules, values.value)}
        </p>
      )}
      <div ref={body} class="findings-editor">
        <VitalsPad
          rules={rules}
          values={() => values.value}
          carried={carried}
          first={focus}
          onChange={change}
        />
        <Observations rules={rules} values={values.value} carried={carried} onChange={change} />
      </div>
    </EventSheet>
  );
}
