import type { Mission } from "../../device/index.ts";
import { wantedField } from "./field-frame.tsx";
import { FieldInput } from "./field-input.tsx";
import { entered, isRequired, pathOf } from "../mission/reading.ts";

/** A field is shown while the rules require it, it holds something, or a tap has led to it. Nothing entered is ever hidden. */
export function isAsked(mission: Mission, name: string): boolean {
  return (
    isRequired(mission, name) ||
    entered(mission, name) !== undefined ||
    mission.record.value.isDisputed(pathOf(mission, name)) ||
    wantedField.value?.name === name
  );
}

interface AskedProps {
  mission: Mission;
  names: readonly string[];
  always?: boolean;
  labels?: Readonly<Record<string, string>>;
}

export function AskedFields({ mission, names, always, labels }: AskedProps) {
  const asked = names.filter((name) => always || isAsked(mission, name));
  return (
    <>
      {asked.map((name) => (
        <FieldInput key={name} mission={mission} field={name} label={labels?.[name]} />
      ))}
    </>
  );
}
