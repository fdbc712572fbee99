import { useState } from "preact/hooks";
import { timeZone } from "../../account/index.ts";
import { readInstant } from "../../record/index.ts";
import { formatClock, toInstant } from "../../time/index.ts";
import { instantsShowing } from "../../time/zone.ts";
import { Choices, Field } from "../../ui/index.ts";
import type { Typed } from "./target.ts";

/** A date and time in the service's zone. In the hour that occurs twice it asks which is meant. */
export function InstantInput(props: {
  label: string;
  hint?: string;
  initial: string | undefined;
  onChange: (typed: Typed) => void;
}) {
  const zone = timeZone();
  const initial = readInstant(props.initial ?? "");
  const [local, setLocal] = useState(initial === undefined ? "" : toInstant(initial, zone).slice(0, 16));
  const [picked, setPicked] = useState(initial === undefined ? undefined : toInstant(initial, zone));
  const readings = (text: string) => {
    const wall = Date.parse(`${text}Z`);
    return Number.isNaN(wall) ? [] : instantsShowing(wall, zone).map((at) => toInstant(at, zone));
  };

  const type = (text: string) => {
    setLocal(text);
    setPicked(undefined);
    const values = readings(text);
    if (text === "" || values.length === 1) props.onChange({ values });
    else if (values.length === 0)
      props.onChange({ message: "Diese Uhrzeit gibt es an diesem Tag nicht: Die Uhr wurde vorgestellt." });
    else props.onChange({ message: "Diese Uhrzeit gab es zweimal. Bitte Sommer- oder Winterzeit wählen." });
  };
  const pick = (instant: string) => {
    setPicked(instant);
    props.onChange({ values: [instant] });
  };
  const twins = readings(local).map((value) => ({ value, label: formatClock(value, zone) }));
  return (
    <>
      <Field label={props.label} hint={props.hint}>
        {(control) => (
          <input
            {...control}
            type="datetime-local"
            value={local}
            onInput={(event) => type(event.currentTarget.value)}
          />
        )}
      </Field>
      {twins.length > 1 && (
        <Choices label="Diese Uhrzeit gab es zweimal" options={twins} value={picked} onPick={pick} />
      )}
    </>
  );
}
