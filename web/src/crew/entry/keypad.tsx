import { useLayoutEffect, useRef } from "preact/hooks";
import { Icon } from "../../ui/index.ts";

export const BACKSPACE = "Backspace";

/** `text` after a key of the keypad. */
export function typeKey(text: string, key: string, longest: number): string {
  if (key === BACKSPACE) return text.slice(0, -1);
  if (/\D/.test(key)) return /\D/.test(text) ? text : (text || "0") + key;
  return text.length < longest ? text + key : text;
}

export interface ExtraKey {
  label: string;
  onPress: () => void;
}

interface KeypadProps {
  /** Gets a digit, a decimal mark, or `BACKSPACE`. */
  onKey: (key: string) => void;
  decimals?: boolean;
  /** Keys such as "nicht messbar". The first has a place of its own; two more fit beside the zero. */
  extras?: readonly ExtraKey[];
  next?: ExtraKey;
}

/** Large keys for gloves. A hardware keyboard types into it too. */
export function Keypad({ onKey, decimals, extras = [], next }: KeypadProps) {
  const pad = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => {
    const dialog = pad.current?.closest("dialog");
    const listen = (event: KeyboardEvent) => {
      const { key, target } = event;
      if (event.ctrlKey || event.metaKey || (target instanceof Element && target.matches("input, textarea")))
        return;
      if (key === "Enter" && target === dialog) next?.onPress();
      else if (key === BACKSPACE || (decimals ? /^[\d.,]$/ : /^\d$/).test(key)) onKey(key);
      else return;
      event.preventDefault();
    };
    dialog?.addEventListener("keydown", listen);
    return () => dialog?.removeEventListener("keydown", listen);
  });

  const digit = (key: string) => (
    <button key={key} type="button" onClick={() => onKey(key)}>
      {key}
    </button>
  );
  const word = (key: ExtraKey | undefined, place: string) =>
    key && (
      <button type="button" class={`word ${place}`} onClick={key.onPress}>
        {key.label}
      </button>
    );
  return (
    <div
      ref={pad}
      class={next || extras.length > 0 ? "keypad with-side" : "keypad"}
      role="group"
      aria-label="Ziffern"
      data-repeatable
    >
      {[..."123456789"].map(digit)}
      {decimals ? (
        <button type="button" class="left" aria-label="Komma" onClick={() => onKey(",")}>
          ,
        </button>
      ) : (
        word(extras[1], "left")
      )}
      <button type="button" class="zero" onClick={() => onKey("0")}>
        0
      </button>
      {word(extras[2], "right")}
      <button type="button" class="erase" aria-label="Löschen" onClick={() => onKey(BACKSPACE)}>
        <Icon name="backspace" size={26} />
      </button>
      {word(extras[0], "special")}
      {word(next, "next")}
    </div>
  );
}

/** What has been typed on the keypad. */
export function Readout({
  label,
  text,
  placeholder,
  unit,
}: {
  label: string;
  text: string;
  placeholder: string;
  unit?: string;
}) {
  return (
    <output class="readout" aria-label={label}>
      {text || <span class="placeholder">{placeholder}</span>}
      {text && unit && <small> {unit}</small>}
    </output>
  );
}
