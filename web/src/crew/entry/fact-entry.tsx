import type { Mission } from "../../device/index.ts";
import type { Fact } from "../../generated/Fact.ts";
import { factNamed, say } from "../../record/vocabulary.ts";
import { spellingOf } from "../../summary/fact-spelling.ts";
import { Choices } from "../../ui/index.ts";
import { entered, holding, pathOf, zoneOf } from "../mission/reading.ts";
import { answer } from "../mission/saving.ts";
import { ChoiceEntry, TicksEntry } from "./code-entry.tsx";
import { FieldFrame } from "./field-frame.tsx";
import { TextEntry } from "./text-entry.tsx";
import { TimeEntry } from "./time-entry.tsx";

const DIGITS_ONLY = ["postal-code"];

/** The control for a fact that MIND does not have, by its type in the vocabulary. */
export function FactEntry(props: { mission: Mission; name: string; placeholder?: string }) {
  const { mission, name, placeholder } = props;
  const fact = factNamed(name);
  if (!fact) return null;
  const { label, options, unit, type } = fact;
  const path = pathOf(mission, name);
  const fallback = entered(mission, name);
  if (fact.ticks) return <TicksEntry {...{ mission, name, label, options }} />;
  if (type === "choice") return <ChoiceEntry {...{ mission, name, path, label, options, fallback }} />;
  if (type === "flag") return <FlagEntry {...{ mission, fact, path }} />;
  if (type === "instant") return <TimeEntry {...{ mission, name, label }} />;
  return (
    <TextEntry
      {...{ mission, name, path, fallback }}
      label={unit ? `${label} (${unit})` : label}
      placeholder={type === "date" ? "TT.MM.JJJJ" : placeholder}
      spelling={spellingOf(fact, zoneOf(mission))}
      inputMode={type !== "text" ? "decimal" : DIGITS_ONLY.includes(name) ? "numeric" : undefined}
    />
  );
}

/** "No" is an answer too, and differs from none. */
function FlagEntry({ mission, fact, path }: { mission: Mission; fact: Fact; path: string }) {
  const stored = holding(mission, path);
  const chosen = typeof stored === "boolean" ? (stored ? "yes" : "no") : undefined;
  const pick = (word: "yes" | "no") =>
    answer(
      mission,
      { [path]: word === chosen ? null : word === "yes" },
      `${fact.label}: ${word === chosen ? "entfernt" : say(word)}`,
    );
  const options = (["yes", "no"] as const).map((value) => ({ value, label: say(value) }));
  return (
    <FieldFrame mission={mission} name={fact.name} path={path}>
      <Choices even label={fact.label} options={options} value={chosen} onPick={pick} />
    </FieldFrame>
  );
}
