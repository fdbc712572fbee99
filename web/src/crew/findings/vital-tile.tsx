import type { Rules } from "../../record/index.ts";
import { say } from "../../record/vocabulary.ts";
import { showVital, type Vital } from "./catalogue.ts";

interface TileProps {
  rules: Rules;
  vital: Vital;
  value: string | string[] | undefined;
  /** When an earlier value was measured. */
  since?: string;
  /** Whether the keypad types into it. Leave out where there is no keypad. */
  active?: boolean;
  state?: "odd" | "carried" | "overtaken";
  onClick: () => void;
}

export function VitalTile({ rules, vital, value, since, active, state, onClick }: TileProps) {
  const shown = value === undefined ? undefined : showVital(rules, vital.name, String(value));
  return (
    <button
      type="button"
      class={`vital ${state ?? ""}`}
      aria-pressed={active}
      data-field={vital.name}
      onClick={onClick}
    >
      <span class="vital-label">
        {vital.label} <span>{vital.unit}</span>
      </span>{" "}
      <span class={shown?.special ? "vital-value special" : shown ? "vital-value" : "vital-value none"}>
        {shown?.text ?? "–"}
      </span>
      {since && (
        <span class="vital-since"> {state === "overtaken" ? say("overtaken") : since.slice(0, 5)}</span>
      )}
    </button>
  );
}
