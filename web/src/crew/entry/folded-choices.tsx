import { useState } from "preact/hooks";
import type { Field } from "../../record/index.ts";
import { Button, Choices, type Option } from "../../ui/index.ts";

/** A field's codes, without the one that only says "nothing entered". */
export function optionsOf(field: Field): Option[] {
  return field.codes
    .filter(({ code, key }) => code !== field.default || key > 0)
    .map(({ code, label }) => ({ value: code, label }));
}

interface FoldedProps {
  label: string;
  hideLabel?: boolean;
  options: readonly Option[];
  /** The values shown before "mehr" is tapped, in this order. All are shown without it. */
  common?: readonly string[];
  value: string | readonly string[] | undefined;
  onPick: (value: string) => unknown;
}

/** Chips for a long list: the usual answers and the chosen ones, and the rest one tap away. */
export function FoldedChoices({ options, common, ...choices }: FoldedProps) {
  const [unfolded, setUnfolded] = useState(false);
  const chosen = [choices.value ?? []].flat();
  const first = common?.flatMap((value) => options.find((option) => option.value === value) ?? []) ?? options;
  const more = first.length === 0 ? "ändern" : "mehr";
  const rest = options.filter(
    (option) => !first.includes(option) && (unfolded || chosen.includes(option.value)),
  );
  // Another program may have written a code that we have no label for. It must be visible to be mended.
  const unknown = chosen
    .filter((value) => !options.some((option) => option.value === value))
    .map((value) => ({ value, label: /^\d+$/.test(value) ? `Code ${value}` : value }));
  return (
    <Choices {...choices} even options={[...first, ...rest, ...unknown]}>
      {first.length + rest.length < options.length && (
        <Button variant="quiet" aria-label={`${more}: ${choices.label}`} onClick={() => setUnfolded(true)}>
          {more}
        </Button>
      )}
    </Choices>
  );
}
