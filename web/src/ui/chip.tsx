import type { ComponentChildren } from "preact";
import { type Action, useAction } from "./button.tsx";
import { Icon, type IconName } from "./icon.tsx";

interface ChipProps {
  /** Leave out for a chip that acts instead of toggling. */
  selected?: boolean;
  icon?: IconName;
  disabled?: boolean;
  "aria-label"?: string;
  onClick: Action;
  children: ComponentChildren;
}

export function Chip({ selected, icon, onClick, children, ...rest }: ChipProps) {
  const { busy, run } = useAction(onClick);
  return (
    <button
      {...rest}
      type="button"
      class="chip"
      aria-pressed={selected}
      aria-busy={busy || undefined}
      onClick={run}
    >
      {icon && <Icon name={icon} size={18} />}
      {children}
    </button>
  );
}

export interface Option<T extends string = string> {
  value: T;
  label: string;
}

interface ChoicesProps<T extends string> {
  label: string;
  hideLabel?: boolean;
  options: readonly Option<T>[];
  /** The selected value, or several. */
  value: T | readonly T[] | null | undefined;
  /** Gets the tapped value, also when it is selected already. */
  onPick: (value: T) => unknown;
  /** Lays the chips out in even rows, which a narrow screen fills better. */
  even?: boolean;
  /** Shown after the chips. */
  children?: ComponentChildren;
}

/** The classes for even rows of chips, with as many in a row as their labels allow. */
export function evenChips(labels: readonly string[]): string {
  const usual =
    labels.map(({ length }) => length).sort((a, b) => a - b)[Math.floor(labels.length * 0.7)] ?? 0;
  return `chips even ${usual <= 4 ? "tiny" : usual <= 10 ? "short" : "long"}`;
}

/** A labelled group of chips: every answer is one tap. */
export function Choices<T extends string>({
  label,
  hideLabel,
  options,
  value,
  onPick,
  even,
  children,
}: ChoicesProps<T>) {
  const selected: readonly string[] = typeof value === "string" ? [value] : (value ?? []);
  return (
    <fieldset>
      <legend class={hideLabel ? "visually-hidden" : "field-label"}>{label}</legend>
      <div class={even ? evenChips(options.map((option) => option.label)) : "chips"}>
        {options.map((option) => (
          <Chip
            key={option.value}
            selected={selected.includes(option.value)}
            onClick={() => onPick(option.value)}
          >
            {option.label}
          </Chip>
        ))}
        {children}
      </div>
    </fieldset>
  );
}
