import type { ComponentChildren } from "preact";
import { useState } from "preact/hooks";
import type { Rules } from "../../record/index.ts";
import { findingNamed } from "../../record/vocabulary.ts";
import { Button, Chip, Choices, TextField } from "../../ui/index.ts";
import { FoldedChoices, optionsOf } from "../entry/folded-choices.tsx";
import {
  describeFinding,
  type FindingValues,
  FULL_GCS,
  GCS,
  GCS_PARTS,
  LOWEST_GCS,
  NORMAL_NEUROLOGY,
  NORMAL_PUPILS,
  type Observation,
  PUPILS,
  SCHEME,
  UNRESPONSIVE,
} from "./catalogue.ts";
import { cleared, type FindingChanges, gcsPartChanges, holdsAll, toggleCode } from "./draft.ts";

interface Editing {
  rules: Rules;
  values: FindingValues;
  onChange: (changes: FindingChanges) => void;
}

/** What is seen rather than measured, from A to E. */
export function Observations({
  carried,
  ...editing
}: Editing & { carried: Readonly<Record<string, string>> }) {
  return (
    <div class="scheme">
      {SCHEME.map(({ letter, title, observations }) => (
        <section key={letter} class="stack tight">
          <h3>
            <span class="letter" aria-hidden="true">
              {letter}
            </span>{" "}
            {title}
          </h3>
          {letter === "D" && (
            <div class="chips even">
              <Preset {...editing} preset={NORMAL_NEUROLOGY} label="Wach, GCS 15, kein Defizit" />
              <Preset {...editing} preset={UNRESPONSIVE} label="Bewusstlos, GCS 3, nicht beurteilbar" />
            </div>
          )}
          {observations.map((observation) => (
            <div key={observation.name} data-field={observation.name}>
              <ObservationChoices
                {...editing}
                {...observation}
                since={carried[observation.name]}
                title={observation === observations[0] ? title : undefined}
              />
            </div>
          ))}
        </section>
      ))}
    </div>
  );
}

function ObservationChoices({
  name,
  label,
  common,
  since,
  title,
  ...editing
}: Editing & Observation & { since?: string; title?: string }) {
  const { rules, values, onChange } = editing;
  const legend = since ? `${label} (von ${since})` : label;
  if (name === GCS) return <GlasgowComaScale {...editing} label={legend} />;
  if (name === PUPILS[0]) return <Pupils {...editing} />;
  const field = rules.field(name);
  const options = field ? optionsOf(field) : (findingNamed(name)?.options ?? []);
  if (options.length === 0)
    return (
      <TextField
        label={legend}
        maxLength={200}
        value={String(values[name] ?? "")}
        onInput={(text) => onChange({ [name]: text })}
      />
    );
  const pick = (code: string) => {
    const chosen = [values[name] ?? []].flat();
    onChange({
      [name]: field?.repeats ? toggleCode(chosen, code) : chosen.includes(code) ? undefined : code,
    });
  };
  return (
    <FoldedChoices
      label={legend}
      hideLabel={legend === title}
      options={options}
      common={common}
      value={values[name]}
      onPick={pick}
    />
  );
}

/** Several findings with one tap. The label says all that it sets. */
export function Preset({
  values,
  onChange,
  preset,
  label,
}: Editing & { preset: FindingValues; label: ComponentChildren }) {
  const holds = holdsAll(values, preset);
  return (
    <Chip selected={holds} onClick={() => onChange(holds ? cleared(Object.keys(preset)) : preset)}>
      {label}
    </Chip>
  );
}

const GCS_SUMS = Array.from({ length: 13 }, (_, step) => String(15 - step));

function GlasgowComaScale({ label, ...editing }: Editing & { label: string }) {
  const { rules, values, onChange } = editing;
  const [unfolded, setUnfolded] = useState(false);
  const sum = typeof values[GCS] === "string" ? values[GCS].replace(/^0/, "") : undefined;
  const special = (rules.field(GCS)?.codes ?? []).map(({ code }) => code);
  const offered = unfolded ? [...GCS_SUMS, ...special] : [...new Set(["15", ...(sum ? [sum] : []), "3"])];
  const pickSum = (value: string) => {
    const whole = value === "15" ? FULL_GCS : value === "3" ? LOWEST_GCS : { [GCS]: value };
    onChange({ ...cleared([GCS, ...GCS_PARTS]), ...(value !== sum && whole) });
  };
  return (
    <div class="stack tight">
      {unfolded &&
        GCS_PARTS.map((part) => (
          <Choices
            even
            key={part}
            label={`GCS: ${findingNamed(part)?.label}`}
            options={(findingNamed(part)?.options ?? []).map(({ value, label: words }) => ({
              value,
              label: `${words} (${value})`,
            }))}
            value={values[part]}
            onPick={(points) => onChange(gcsPartChanges(values, part, points))}
          />
        ))}
      <Choices
        even
        label={unfolded ? `${label}: Summe` : label}
        options={offered.map((value) => ({
          value,
          label: special.includes(value) ? describeFinding(rules, GCS, value) : value,
        }))}
        value={sum}
        onPick={pickSum}
      >
        {!unfolded && (
          <Button variant="quiet" onClick={() => setUnfolded(true)}>
            aus Teilen
          </Button>
        )}
      </Choices>
    </div>
  );
}

function Pupils(editing: Editing) {
  const { values, onChange } = editing;
  const [unfolded, setUnfolded] = useState(
    !holdsAll(values, NORMAL_PUPILS) && PUPILS.some((name) => name in values),
  );
  return (
    <div class="stack tight">
      <Choices label="Pupillen" options={[]} value={undefined} onPick={() => undefined}>
        <Preset {...editing} preset={NORMAL_PUPILS} label="beidseits mittel, prompt" />
        {!unfolded && (
          <Button variant="quiet" onClick={() => setUnfolded(true)}>
            je Seite
          </Button>
        )}
      </Choices>
      {unfolded &&
        PUPILS.map((name) => (
          <Choices
            even
            key={name}
            label={findingNamed(name)?.label ?? ""}
            options={findingNamed(name)?.options ?? []}
            value={values[name]}
            onPick={(value) => onChange({ [name]: values[name] === value ? undefined : value })}
          />
        ))}
    </div>
  );
}
