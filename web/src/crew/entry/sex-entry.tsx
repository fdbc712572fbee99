import type { Mission } from "../../device/index.ts";
import { say } from "../../record/vocabulary.ts";
import { Choices, type Option } from "../../ui/index.ts";
import { FieldFrame } from "./field-frame.tsx";
import { optionsOf } from "./folded-choices.tsx";
import { entered, fieldOf, pathOf } from "../mission/reading.ts";
import { answer } from "../mission/saving.ts";

const SEX = "Geschlecht";
/** MIND has no code for it: it is "not documented", with a mark beside. */
const DIVERSE: Option = { value: "00", label: say("diverse") };
const SEX_DIVERSE_PATH = "patient/sex-diverse";

function sexOptions(mission: Mission): Option[] {
  const field = fieldOf(mission, SEX);
  return [...(field ? optionsOf(field) : []), DIVERSE];
}

export function sexOf(mission: Mission): Option | undefined {
  const code = entered(mission, SEX);
  if (code === DIVERSE.value && mission.record.value.value(SEX_DIVERSE_PATH) !== true) return undefined;
  return sexOptions(mission).find(({ value }) => value === code);
}

export function SexEntry({ mission }: { mission: Mission }) {
  const path = pathOf(mission, SEX);
  const chosen = sexOf(mission)?.value;
  const pick = (code: string) => {
    const value = code === chosen ? null : code;
    // The mark counts only beside 00, so it is never cleared and cannot become a dispute of its own.
    const values = { [path]: value, ...(value === DIVERSE.value && { [SEX_DIVERSE_PATH]: true }) };
    return answer(mission, values, value ? "Geschlecht geändert" : "Geschlecht entfernt");
  };
  return (
    <FieldFrame mission={mission} name={SEX} path={path}>
      <Choices even label="Geschlecht" options={sexOptions(mission)} value={chosen} onPick={pick} />
    </FieldFrame>
  );
}
