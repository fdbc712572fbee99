import type { Mission } from "../../device/index.ts";
import { describeValue, type Field } from "../../record/index.ts";
import { AGE, DECIMAL, localDate, pastDate, type Spelling } from "../../time/index.ts";
import { ListRow } from "../../ui/index.ts";
import { intents } from "../mission/intents.ts";
import { DiagnosisEntry } from "./diagnosis-entry.tsx";
import { derivationOf, entered, fieldOf, ownAssessment, pathOf, zoneOf } from "../mission/reading.ts";
import { DestinationEntry } from "./destination-entry.tsx";
import { OnsetEntry } from "./onset-entry.tsx";
import { SexEntry } from "./sex-entry.tsx";
import { STATUS_TIMES } from "../mission/status-times.ts";
import { CodeEntry, TicksEntry } from "./code-entry.tsx";
import { FactEntry } from "./fact-entry.tsx";
import { optionsOf } from "./folded-choices.tsx";
import { FieldFrame } from "./field-frame.tsx";
import { TextEntry } from "./text-entry.tsx";
import { TimeEntry } from "./time-entry.tsx";

interface FieldInputProps {
  mission: Mission;
  /** The MIND name in ASCII, or the name of another fact. One that is not declared shows nothing. */
  field: string;
  /** A question to ask instead of the field's label. */
  label?: string;
  hideLabel?: boolean;
  /** Asked when the mission is over, so a time is picked instead of stamped. */
  afterwards?: boolean;
}

/** The control for any field or fact. */
export function FieldInput({
  mission,
  field: name,
  label: question,
  hideLabel,
  afterwards,
}: FieldInputProps) {
  const field = fieldOf(mission, name);
  if (!field) return <FactEntry mission={mission} name={name} />;
  const label = question ?? STATUS_TIMES.find((time) => time.name === name)?.label ?? field.label;
  const common = { mission, field, label, hideLabel };

  switch (name) {
    case "Geschlecht":
      return <SexEntry mission={mission} />;
    case "NummerZK":
      return <DestinationEntry {...common} />;
    case "Symptombeginn":
    case "SymptombeginnVor24h":
      return <OnsetEntry mission={mission} />;
    case "Diagnose":
      return <DiagnosisEntry mission={mission} />;
  }
  if (derivationOf(mission, name) === "ticked-codes")
    return <TicksEntry {...{ mission, name, label, hideLabel }} options={optionsOf(field)} />;
  if (field.scope === "computed" || field.scope === "timeline")
    return <DerivedValue mission={mission} field={field} />;
  if (field.format === "code") return <CodeEntry {...common} />;
  if (field.format === "instant") return <TimeEntry {...{ mission, name, label, afterwards }} />;

  const spelling = spellingOf(mission, field);
  const derived = ownAssessment(mission).fields[name];
  return (
    <TextEntry
      {...{ mission, name, label, spelling }}
      path={pathOf(mission, name)}
      fallback={entered(mission, name)}
      placeholder={
        derived?.origin.kind === "derived"
          ? spelling?.show(derived.values[0] ?? "")
          : PLACEHOLDERS[field.format]
      }
      inputMode={field.format === "text" ? undefined : field.format === "digits" ? "numeric" : "decimal"}
    />
  );
}

const PLACEHOLDERS: Partial<Record<Field["format"], string>> = {
  date: "TT.MM.JJJJ",
  "birth-month": "TT.MM.JJJJ",
};

function spellingOf(mission: Mission, { format }: Field): Spelling | undefined {
  if (format === "date" || format === "birth-month") return pastDate(localDate(Date.now(), zoneOf(mission)));
  return format === "age" ? AGE : format === "number" ? DECIMAL : undefined;
}

/** A field that follows from others. If it follows from events, a tap opens their editor. */
function DerivedValue({ mission, field }: { mission: Mission; field: Field }) {
  const projected = ownAssessment(mission).fields[field.name];
  const shown = projected?.terms.length ? projected.terms : (projected?.values ?? []);
  const value =
    shown.map((text) => describeValue(mission.rules.value, field.name, text)).join(", ") || "leer";
  const computed = field.scope === "computed";
  return (
    <FieldFrame mission={mission} name={field.name}>
      <ul class="list">
        <ListRow
          title={field.label}
          detail={computed ? `${value} · wird berechnet` : value}
          onClick={computed ? undefined : () => intents.goToField(mission, field.name)}
        />
      </ul>
    </FieldFrame>
  );
}
