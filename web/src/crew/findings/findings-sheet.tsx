import { useSignal } from "@preact/signals";
import { useEffect, useRef, useState } from "preact/hooks";
import { findingWords } from "../../summary/finding-wording.ts";
import { type FindingsEvent, sameValue } from "../../record/index.ts";
import { formatClock, millis, useNow } from "../../time/index.ts";
import { type EditorProps, EventSheet } from "../entry/event-sheet.tsx";
import { Disputes } from "../entry/field-frame.tsx";
import type { FindingsRequest } from "../mission/intents.ts";
import { disputedEvents, zoneOf } from "../mission/reading.ts";
import { presentOf } from "../mission/status-times.ts";
import { DIASTOLIC, type FindingValues, isVital, SYSTOLIC } from "./catalogue.ts";
import { type FindingChanges, finished, withChanges } from "./draft.ts";
import { canBeUnchanged, isFresh, lastForHandover, type Reading } from "./latest.ts";
import { Observations, Preset } from "./observations.tsx";
import { VitalsPad } from "./vitals-pad.tsx";

/** On a phone these lie below the keypad, and nobody should confirm what they have not seen. */
function observedInWords(values: FindingValues): string {
  const observed = findingWords(values).filter(({ name }) => !isVital(name));
  return observed.map(({ label, text }) => `${label} ${text}`).join(" · ");
}

const valuesOf = (readings: [string, Reading][]): FindingValues =>
  Object.fromEntries(readings.map(([name, { value }]) => [name, value]));

export function FindingsSheet({
  focus,
  handover,
  at,
  ...editor
}: EditorProps<FindingsEvent> & FindingsRequest) {
  const { mission, existing } = editor;
  const rules = mission.rules.value;
  const [last] = useState(() => Object.entries(handover ? lastForHandover(mission) : {}));
  const [picked, setPicked] = useState(at === "ask" ? undefined : at);
  // A value can grow too old while the sheet is open.
  useNow();
  const dated = picked === undefined ? presentOf(mission) : millis(picked);
  const fresh = last.filter(([, reading]) => isFresh(reading, dated));
  const initial = existing?.event.values ?? valuesOf(fresh);
  const changes = useSignal<FindingChanges>({});
  const values = () => withChanges(initial, changes.value);
  const isUntouched = ([name]: [string, Reading]) => !(name in changes.value);
  const clock = ({ source }: Reading) => formatClock(source.at, zoneOf(mission));
  const carried = Object.fromEntries(
    fresh.filter(isUntouched).map(([name, reading]) => [name, clock(reading)]),
  );
  const stale = last.filter((item) => !fresh.includes(item));
  const repeatable = valuesOf(stale.filter(([name, reading]) => canBeUnchanged(name, reading)));

  const change = (more: FindingChanges) => {
    const staleDiastolic = SYSTOLIC in more && !existing && !(DIASTOLIC in changes.value);
    changes.value = { ...changes.value, ...(staleDiastolic && { [DIASTOLIC]: undefined }), ...more };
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
      onTime={setPicked}
      changed={!sameValue(values(), initial)}
      ready={Object.keys(values()).length > 0}
      saveLabel={last.length > 0 ? "Bestätigen" : undefined}
      compose={() => ({ events: [{ kind: "findings", values: finished(values()) }], summary: title })}
    >
      {handover && (
        <Disputes mission={mission} paths={disputedEvents(mission, ({ kind }) => kind === "findings")} />
      )}
      {last.length > 0 && (
        <p class={fresh.length > 0 ? "carried-findings small" : "small"}>
          <span class="muted">
            {fresh.length > 0 && "Was stehen bleibt, gilt als neu erhoben. "}
            {stale.length > 0 && "Überholte Werte und solche von vor über 10 Minuten bitte neu erheben."}
          </span>{" "}
          {fresh.length > 0 && observedInWords(values())}
        </p>
      )}
      {Object.keys(repeatable).length > 0 && (
        <Preset
          rules={rules}
          values={values()}
          onChange={change}
          preset={repeatable}
          label={
            <span class="small">
              <b>Neu untersucht, unverändert:</b> {observedInWords(repeatable)}
            </span>
          }
        />
      )}
      <div ref={body} class="findings-editor">
        <VitalsPad rules={rules} values={values} carried={carried} first={focus} onChange={change} />
        <Observations rules={rules} values={values()} carried={carried} onChange={change} />
      </div>
    </EventSheet>
  );
}
