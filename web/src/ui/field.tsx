import type { ComponentChildren } from "preact";
import { useId } from "preact/hooks";
import type { Option } from "./chip.tsx";

interface Labelled {
  label: string;
  hideLabel?: boolean;
  hint?: ComponentChildren;
  error?: string | null;
}

interface ControlAttributes {
  id: string;
  class: string;
  "aria-describedby": string | undefined;
  "aria-invalid": true | undefined;
}

/** A label, a control, and its hint or error, wired together for screen readers. */
export function Field(props: Labelled & { children: (control: ControlAttributes) => ComponentChildren }) {
  const { label, hideLabel, hint, error } = props;
  const id = useId();
  const noteId = error || hint ? `${id}-note` : undefined;
  return (
    <div class="field">
      <label class={hideLabel ? "visually-hidden" : "field-label"} for={id}>
        {label}
      </label>
      {props.children({
        id,
        class: "input",
        "aria-describedby": noteId,
        "aria-invalid": error ? true : undefined,
      })}
      {error ? (
        <p id={noteId} class="field-error" role="alert">
          {error}
        </p>
      ) : (
        hint && (
          <p id={noteId} class="field-hint">
            {hint}
          </p>
        )
      )}
    </div>
  );
}

interface TextProps extends Labelled {
  value: string;
  onInput: (value: string) => void;
  onBlur?: () => void;
  name?: string;
  placeholder?: string;
  required?: boolean;
  disabled?: boolean;
  autofocus?: boolean;
  maxLength?: number;
}

interface TextFieldProps extends TextProps {
  type?: "text" | "password" | "search" | "date" | "month" | "tel" | "email" | "url";
  inputMode?: "text" | "numeric" | "decimal" | "none";
  enterKeyHint?: "next" | "done" | "search" | "go";
  autocomplete?: string;
  autocapitalize?: "off" | "words" | "characters" | "sentences";
  onEnter?: () => void;
}

export function TextField({
  label,
  hideLabel,
  hint,
  error,
  onInput,
  onEnter,
  type,
  ...input
}: TextFieldProps) {
  return (
    <Field {...{ label, hideLabel, hint, error }}>
      {(control) => (
        <input
          autocomplete="off"
          spellcheck={false}
          {...control}
          {...input}
          // Preact types each input type apart; what we pass is valid for all of them.
          type={(type ?? "text") as "text"}
          onInput={(event) => onInput(event.currentTarget.value)}
          onKeyDown={(event) => {
            if (event.key !== "Enter" || !onEnter) return;
            event.preventDefault();
            onEnter();
          }}
        />
      )}
    </Field>
  );
}

export function TextArea({
  label,
  hideLabel,
  hint,
  error,
  onInput,
  rows = 4,
  ...input
}: TextProps & { rows?: number }) {
  return (
    <Field {...{ label, hideLabel, hint, error }}>
      {(control) => (
        <textarea
          {...control}
          {...input}
          rows={rows}
          onInput={(event) => onInput(event.currentTarget.value)}
        />
      )}
    </Field>
  );
}

interface SelectProps<T extends string> extends Labelled {
  value: T;
  options: readonly Option<T>[];
  disabled?: boolean;
  onChange: (value: T) => void;
}

export function SelectField<T extends string>({
  value,
  options,
  disabled,
  onChange,
  ...labelled
}: SelectProps<T>) {
  return (
    <Field {...labelled}>
      {(control) => (
        <select
          {...control}
          value={value}
          disabled={disabled}
          onChange={(event) => onChange(event.currentTarget.value as T)}
        >
          {options.map((option) => (
            <option key={option.value} value={option.value}>
              {option.label}
            </option>
          ))}
        </select>
      )}
    </Field>
  );
}

interface CheckboxProps {
  checked: boolean;
  disabled?: boolean;
  onChange: (checked: boolean) => void;
  children: ComponentChildren;
}

export function Checkbox({ checked, disabled, onChange, children }: CheckboxProps) {
  return (
    <label class="checkbox">
      <input
        type="checkbox"
        checked={checked}
        disabled={disabled}
        onChange={(event) => onChange(event.currentTarget.checked)}
      />
      <span>{children}</span>
    </label>
  );
}
