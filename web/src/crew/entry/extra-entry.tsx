import type { Mission } from "../../device/index.ts";
import { type ExtraField, PATIENT_EXTRAS, UNIT_EXTRAS } from "../../record/beyond-mind.ts";
import { DECIMAL } from "../../time/index.ts";
import { unitPath } from "../mission/reading.ts";
import { ChoiceEntry } from "./code-entry.tsx";
import { TextEntry } from "./text-entry.tsx";

const EXTRAS = { ...PATIENT_EXTRAS, ...UNIT_EXTRAS };

/** A field of the protocol that MIND does not have. */
export function ExtraEntry(props: {
  mission: Mission;
  name: keyof typeof EXTRAS;
  placeholder?: string;
  inputMode?: "numeric";
}) {
  const { mission, name } = props;
  const { label, unit, options }: ExtraField = EXTRAS[name];
  const path = name in UNIT_EXTRAS ? unitPath(mission, name) : `patient/${name}`;
  if (options) return <ChoiceEntry {...{ mission, name, path, label, options }} />;
  if (unit)
    return (
      <TextEntry
        {...{ mission, name, path }}
        label={`${label} (${unit})`}
        spelling={DECIMAL}
        inputMode="decimal"
      />
    );
  return <TextEntry {...props} path={path} label={label} />;
}
