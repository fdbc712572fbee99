import { useSignal } from "@preact/signals";
import type { Rules } from "../../record/index.ts";
import { BACKSPACE, Keypad, typeKey } from "../entry/keypad.tsx";
import { type FindingValues, showVital, specialValues, VITALS } from "./catalogue.ts";
import { type FindingChanges, vitalHint } from "./draft.ts";
import { VitalTile } from "./vital-tile.tsx";

interface VitalsPadProps {
  rules: Rules;
  /** Gives the values of this very moment: keys can come faster than renders. */
  values: () => FindingValues;
  /** When each value that was carried over, and not touched since, was measured. */
  carried: Readonly<Record<string, string>>;
  first?: string;
  onChange: (changes: FindingChanges) => void;
}

/** The vitals and their keypad. A value that is complete moves on to the next tile, as the eye does on the monitor. */
export function VitalsPad({ rules, values, carried, first, onChange }: VitalsPadProps) {
  // `fresh`: nothing has been typed since the tile became active, so a digit replaces its value.
  const cursor = useSignal({
    at: Math.max(
      0,
      VITALS.findIndex(({ name }) => name === first),
    ),
    fresh: true,
    movedOn: false,
  });
  const moveTo = (at: number, movedOn = false) => (cursor.value = { at, fresh: true, movedOn });

  const onKey = (key: string) => {
    const { fresh, movedOn } = cursor.value;
    // Right after moving on, "erase" means the digit that was just typed.
    const at = key === BACKSPACE && movedOn ? cursor.value.at - 1 : cursor.value.at;
    const vital = VITALS[at];
    if (!vital) return;
    const before = String(values()[vital.name] ?? "");
    const replaces = (fresh && key !== BACKSPACE) || showVital(rules, vital.name, before).special;
    const text = typeKey(replaces ? "" : before, key, vital.complete ? (vital.decimals ? 4 : 3) : 6);
    onChange({ [vital.name]: text });
    const done = key !== BACKSPACE && vital.complete?.test(text) && !vitalHint(rules, values(), vital);
    if (done && at + 1 < VITALS.length) moveTo(at + 1, true);
    else cursor.value = { at, fresh: false, movedOn: false };
  };

  const { at, fresh } = cursor.value;
  const active = VITALS[at];
  const next = () => moveTo((at + 1) % VITALS.length);
  // After moving on by itself, a key that still said "Weiter" would invite skipping a value unawares.
  const nextLabel = !fresh ? "Weiter" : active && active.name in values() ? "Bleibt so" : "Auslassen";
  const extras = specialValues(rules, active?.name ?? "")
    .filter(({ value }) => value !== rules.field(active?.name ?? "")?.default)
    .sort((a, b) => Number(b.label.startsWith("nicht")) - Number(a.label.startsWith("nicht")))
    .map(({ value, label }) => ({
      label,
      onPress: () => {
        if (active) onChange({ [active.name]: value });
        next();
      },
    }));
  const hints = VITALS.map((vital) => {
    const typed = String(values()[vital.name] ?? "");
    const stillTyping =
      vital === active &&
      !fresh &&
      !vital.complete?.test(typed) &&
      parseFloat(typed) < ((vital.plausible ?? vital.possible)?.[0] ?? 0);
    return stillTyping ? undefined : vitalHint(rules, values(), vital);
  });

  return (
    <div class="vitals-pad">
      <div class="vitals" role="group" aria-label="Vitalwerte">
        {VITALS.map((vital, index) => (
          <VitalTile
            key={vital.name}
            {...{ rules, vital }}
            value={values()[vital.name]}
            since={carried[vital.name]}
            active={index === at}
            state={hints[index] ? "odd" : carried[vital.name] ? "carried" : undefined}
            onClick={() => moveTo(index)}
          />
        ))}
      </div>
      <Keypad
        onKey={onKey}
        decimals={active?.decimals}
        extras={extras}
        next={{ label: nextLabel, onPress: next }}
      />
      <div aria-live="polite">
        {hints.map(
          (hint) =>
            hint && (
              <p key={hint} class="entry-hint">
                {hint}
              </p>
            ),
        )}
      </div>
    </div>
  );
}
