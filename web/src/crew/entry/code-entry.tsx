import type { Mission } from "../../device/index.ts";
import type { Field } from "../../record/index.ts";
import { optionLabel } from "../../record/vocabulary.ts";
import type { Option } from "../../ui/index.ts";
import { entered, holdingText, ownAssessment, pathOf } from "../mission/reading.ts";
import { goingWithOutcome, OUTCOME } from "../mission/outcome.ts";
import { answer } from "../mission/saving.ts";
import { Disputes, FieldFrame } from "./field-frame.tsx";
import { FoldedChoices, optionsOf } from "./folded-choices.tsx";

/** The answers to show first where a list is long. Our own guess at what is usual. */
const COMMON: Readonly<Record<string, readonly string[]>> = {
  EinsatzArt: ["01"],
  Einsatzort: ["01", "02", "03", "05", "06"],
  OrtPatUeberg: ["01", "02", "03", "05", "06"],
  PersPatUeberg: ["01", "02", "05"],
  Unfallhergang: ["07", "06", "01", "03", "04"],
  Einsatzbesonderheiten: ["02", "01", "11"],
  Rettungsmittel: ["01", "02"],
};

/** Long lists that give way to what follows from their answer. */
const FOLDING_ONCE_ANSWERED = ["RDVersorgung", "PreEmergencyStatus", "naca"];

interface ChoiceEntryProps {
  mission: Mission;
  name: string;
  path: string;
  label: string;
  hideLabel?: boolean;
  options: readonly Option[];
  /** Shown as chosen while the path is empty. */
  fallback?: string;
}

/** One of several values for one path. A tap on the chosen one clears it. */
export function ChoiceEntry({ mission, name, path, fallback, ...choices }: ChoiceEntryProps) {
  const stored = holdingText(mission, path);
  const folds = stored !== undefined && FOLDING_ONCE_ANSWERED.includes(name);
  const pick = (value: string) => {
    const label = choices.options.find((option) => option.value === value)?.label;
    const clears = value === stored;
    return answer(
      mission,
      { [path]: clears ? null : value, ...(name === OUTCOME && goingWithOutcome(mission)) },
      `${choices.label}: ${clears ? "entfernt" : label}`,
    );
  };
  return (
    <FieldFrame mission={mission} name={name} path={path}>
      <FoldedChoices
        {...choices}
        key={folds ? stored : undefined}
        common={folds ? [] : COMMON[name]}
        value={stored ?? fallback}
        onPick={pick}
      />
    </FieldFrame>
  );
}

export interface CodeEntryProps {
  mission: Mission;
  field: Field;
  label: string;
  hideLabel?: boolean;
}

export function CodeEntry({ mission, field, ...labelled }: CodeEntryProps) {
  const { name } = field;
  const projected = ownAssessment(mission).fields[name];
  const derived =
    projected?.origin.kind === "derived" || projected?.origin.kind === "events"
      ? projected.values[0]
      : undefined;
  return (
    <ChoiceEntry
      {...labelled}
      mission={mission}
      name={name}
      path={pathOf(mission, name)}
      options={optionsOf(field)}
      fallback={entered(mission, name) ?? derived}
    />
  );
}

/** Codes with a path each, so that the ticks of two crews add up. */
export function TicksEntry({ mission, name, ...choices }: Omit<ChoiceEntryProps, "path" | "fallback">) {
  const record = mission.record.value;
  const prefix = `patient/${name}/`;
  const ticked = record.ticked(name);
  const toggle = (code: string) => {
    const on = !ticked.includes(code);
    return answer(
      mission,
      { [prefix + code]: on },
      `${optionLabel(choices.options, code)}${on ? "" : ": entfernt"}`,
    );
  };
  return (
    <FieldFrame mission={mission} name={name}>
      <Disputes mission={mission} paths={record.paths(prefix).filter((path) => record.isDisputed(path))} />
      <FoldedChoices {...choices} common={COMMON[name]} value={ticked} onPick={toggle} />
    </FieldFrame>
  );
}
