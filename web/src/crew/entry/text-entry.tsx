import { useEffect, useRef, useState } from "preact/hooks";
import type { Mission } from "../../device/index.ts";
import type { Spelling } from "../../time/index.ts";
import { reportFailure, TextField } from "../../ui/index.ts";
import { holdingText } from "../mission/reading.ts";
import { FieldFrame } from "./field-frame.tsx";

interface TextEntryProps {
  mission: Mission;
  name: string;
  path: string;
  label: string;
  hint?: string;
  placeholder?: string;
  /** Shown while the path is empty, such as what the control centre reported. */
  fallback?: string;
  spelling?: Spelling;
  inputMode?: "numeric" | "decimal";
}

/** Plain text is saved after this pause, so that a battery that dies takes nothing with it. */
const PAUSE_MS = 1500;

function focusNextInput(): void {
  const active = document.activeElement;
  if (!(active instanceof HTMLInputElement)) return;
  const inputs = [...(active.closest(".card, dialog")?.querySelectorAll("input") ?? [])].filter((input) =>
    input.checkVisibility(),
  );
  const next = inputs[inputs.indexOf(active) + 1];
  if (next) next.focus();
  else active.blur();
}

/** One line of text for one path. There is no save button: leaving the field, or the app, saves it. */
export function TextEntry({ mission, name, path, fallback, spelling, ...field }: TextEntryProps) {
  const [draft, setDraft] = useState<string>();
  const [error, setError] = useState<string>();
  // What the other crew writes during the typing is not in `seen`, so it is not overwritten.
  const editing = useRef<{ text: string; written: string | null; seen: Mission["entries"]["value"] }>(
    undefined,
  );
  const stored = holdingText(mission, path) ?? fallback;

  const write = (): boolean => {
    const edit = editing.current;
    if (!edit) return true;
    const text = edit.text.trim();
    const read = text !== "" && spelling ? spelling.read(text) : { value: text || null };
    setError("message" in read ? read.message : undefined);
    if ("message" in read) return false;
    if (read.value !== edit.written) {
      const { ids } = mission.write(path, read.value, { seen: edit.seen });
      edit.written = read.value;
      edit.seen = [...edit.seen, ...mission.entries.peek().filter(({ id }) => ids.includes(id))];
    }
    return true;
  };
  const finish = (): boolean => {
    if (!write()) return false;
    editing.current = undefined;
    setDraft(undefined);
    return true;
  };

  const latestWrite = useRef(write);
  latestWrite.current = write;
  useEffect(() => {
    const flush = () => void latestWrite.current();
    document.addEventListener("visibilitychange", flush);
    return () => {
      document.removeEventListener("visibilitychange", flush);
      // The message under the field goes with the screen, and the text with it.
      if (!latestWrite.current())
        reportFailure(`${field.label}: „${editing.current?.text}“ wurde nicht gespeichert.`);
    };
  }, []);
  useEffect(() => {
    if (draft === undefined || (spelling && !spelling.isComplete?.(draft))) return;
    const timer = setTimeout(() => latestWrite.current(), PAUSE_MS);
    return () => clearTimeout(timer);
  }, [draft]);

  return (
    <FieldFrame mission={mission} name={name} path={draft === undefined ? path : undefined}>
      <TextField
        {...field}
        value={draft ?? (stored === undefined ? "" : (spelling?.show(stored) ?? stored))}
        error={error}
        maxLength={200}
        enterKeyHint="next"
        onInput={(text) => {
          editing.current = {
            written: stored ?? null,
            seen: mission.entries.peek(),
            ...editing.current,
            text,
          };
          setDraft(text);
          setError(undefined);
        }}
        onBlur={finish}
        onEnter={() => finish() && focusNextInput()}
      />
    </FieldFrame>
  );
}
