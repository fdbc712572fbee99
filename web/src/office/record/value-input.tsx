import { useState } from "preact/hooks";
import type { RecordView } from "../../summary/view.ts";
import { describeValue, valueProblem } from "../../record/index.ts";
import { factNamed } from "../../record/vocabulary.ts";
import { spellingOf as spellingOfFact } from "../../summary/fact-spelling.ts";
import { keyOf } from "../../summary/destination-values.ts";
import { destinationOf } from "../../summary/index.ts";
import { AGE, DECIMAL, localDate, pastDate, type Spelling } from "../../time/index.ts";
import { Checkbox, Choices, type Option, SelectField, TextField } from "../../ui/index.ts";
import { InstantInput } from "./instant-input.tsx";
import { type Mendable, type Target, type Typed } from "./target.ts";

interface InputProps {
  view: RecordView;
  target: Target;
  onChange: (typed: Typed) => void;
}

const NONE = { value: "", label: "Keine Angabe" };

export function ValueInput(props: InputProps) {
  const { field, current } = props.target;
  if (field.format === "instant")
    return (
      <InstantInput label={field.label} hint={field.help} initial={current[0]} onChange={props.onChange} />
    );
  if (props.view.rules.termsOf(field.name).length > 0) return <TermsInput {...props} />;
  return field.format === "code" || props.target.kind === "destination" ? (
    <CodesInput {...props} />
  ) : (
    <TextInput {...props} />
  );
}

function useChosen({ target, onChange }: InputProps) {
  const [chosen, setChosen] = useState(target.current);
  const choose = (values: string[]) => {
    setChosen(values);
    onChange({ values });
  };
  return [chosen, choose] as const;
}

function codesOf({ codes }: Mendable): Option[] {
  return codes.map(({ code, label }) => ({ value: code, label }));
}

function CodesInput(props: InputProps) {
  const { field, current } = props.target;
  const [chosen, choose] = useChosen(props);
  const { target } = props;
  const known =
    target.kind === "destination"
      ? target.offered.map((one) => ({ value: keyOf(one), label: one.name }))
      : codesOf(field);
  // A faulty value must be in view to be taken away.
  const faulty = current.filter((code) => known.every(({ value }) => value !== code));
  const named = target.kind === "destination" ? destinationOf(props.view)?.name : undefined;
  const options = [...known, ...faulty.map((value) => ({ value, label: named ?? `„${value}“` }))];
  if (!field.repeats)
    return (
      <SelectField
        label={field.label}
        hint={field.help}
        options={[NONE, ...options]}
        value={chosen[0] ?? ""}
        onChange={(code) => choose(code ? [code] : [])}
      />
    );
  const toggle = (code: string) =>
    choose(chosen.includes(code) ? chosen.filter((other) => other !== code) : [...chosen, code]);
  return <Choices label={field.label} options={options} value={chosen} onPick={toggle} />;
}

/** The first of the chosen terms is the leading one. */
function TermsInput(props: InputProps) {
  const { rules } = props.view;
  const { field } = props.target;
  const [chosen, choose] = useChosen(props);
  const without = (term: string) => chosen.filter((other) => other !== term);
  const labelled = (term: string) => ({ value: term, label: describeValue(rules, field.name, term) });
  const others = rules.termsOf(field.name).filter(({ term }) => !chosen.includes(term));
  return (
    <>
      {chosen.map((term) => (
        <Checkbox key={term} checked onChange={() => choose(without(term))}>
          {labelled(term).label}
        </Checkbox>
      ))}
      <SelectField
        label={`${field.label} hinzufügen`}
        options={[
          { value: "", label: "Bitte wählen" },
          ...others.map(({ term, group, label }) => ({ value: term, label: `${group}: ${label}` })),
        ]}
        value=""
        onChange={(term) => choose([...chosen, term])}
      />
      {chosen.length > 1 && (
        <SelectField
          label="Führend"
          options={chosen.map(labelled)}
          value={chosen[0] ?? ""}
          onChange={(term) => choose([term, ...without(term)])}
        />
      )}
    </>
  );
}

const AS_TYPED: Spelling = { read: (value) => ({ value }), show: (value) => value };

function spellingOf({ name, format }: Mendable, zone: string): Spelling {
  const fact = factNamed(name);
  if (fact && !fact.mind) return spellingOfFact(fact, zone) ?? AS_TYPED;
  if (format === "date" || format === "birth-month") return pastDate(localDate(Date.now(), zone));
  return format === "age" ? AGE : format === "number" ? DECIMAL : AS_TYPED;
}

function TextInput({ view: { rules }, target: { field, current }, onChange }: InputProps) {
  const spelling = spellingOf(field, rules.timeZone);
  const [initial = ""] = current;
  const isCode = field.codes.some(({ code }) => code === initial);
  const [text, setText] = useState(isCode || initial === "" ? "" : spelling.show(initial));
  const [code, setCode] = useState(isCode ? initial : undefined);

  const type = (typed: string) => {
    setText(typed);
    setCode(undefined);
    if (typed.trim() === "") return onChange({ values: [] });
    const read = spelling.read(typed.trim());
    if ("message" in read) return onChange({ message: read.message });
    const message = valueProblem(rules, field.name, read.value);
    onChange(message === undefined ? { values: [read.value] } : { message });
  };
  const pick = (picked: string) => {
    setText("");
    setCode(picked);
    onChange({ values: [picked] });
  };
  return (
    <>
      <TextField
        label={field.unit ? `${field.label} (${field.unit})` : field.label}
        hint={field.help}
        value={text}
        onInput={type}
      />
      {field.codes.length > 0 && <Choices label="Oder" options={codesOf(field)} value={code} onPick={pick} />}
    </>
  );
}
