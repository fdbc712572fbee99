import { isObject, type StoredEntry, textOr } from "./entry.ts";
import { readInstant } from "./instant.ts";
import { memoized } from "./memoized.ts";

export interface FindingsEvent {
  kind: "findings";
  at: string;
  /** By finding name without its 1 or 2. Names that the rulebook lacks are kept. */
  values: Record<string, string | string[]>;
}

export interface MeasureEvent {
  kind: "measure";
  at: string;
  field: string;
  code: string;
}

export interface DrugEvent {
  kind: "drug";
  at: string;
  term: string;
  dose: string;
  dose_unit: string;
  route: string;
}

export type CprStep = "compressions" | "shock" | "rosc" | "stopped";

export interface CprEvent {
  kind: "cpr";
  at: string;
  step: CprStep;
  by?: string;
}

export interface NoteEvent {
  kind: "note";
  at: string;
  text: string;
  topic?: string;
}

export type CareEvent = FindingsEvent | MeasureEvent | DrugEvent | CprEvent | NoteEvent;

export interface TimelineEvent<E extends CareEvent = CareEvent> {
  /** The path without `event/`. */
  id: string;
  path: string;
  /** `event.at` in milliseconds since 1970. */
  at: number;
  event: E;
  /** The entry that wrote the present version. */
  entry: StoredEntry;
}

const CPR_STEPS: readonly string[] = ["compressions", "shock", "rosc", "stopped"] satisfies CprStep[];
const isCprStep = (step: string): step is CprStep => CPR_STEPS.includes(step);

export const stepOf = (event: CareEvent): CprStep | undefined =>
  event.kind === "cpr" ? event.step : undefined;
export const endsArrest = (event: CareEvent): boolean =>
  stepOf(event) === "rosc" || stepOf(event) === "stopped";

/** Stands for a value that is neither text nor a plain number, so that it is flagged and not dropped. */
const NOT_TEXT = "\uFFFD";

function itemText(item: unknown): string {
  if (typeof item === "string") return item.trim();
  if (item === null || item === undefined) return "";
  const plain = typeof item === "number" && (item === 0 || (Math.abs(item) >= 1e-3 && Math.abs(item) < 1e15));
  return plain ? String(item) : NOT_TEXT;
}

/** The texts in a stored value, be it one or a list. Blanks are no value. */
export function textsOf(value: unknown): string[] {
  return (Array.isArray(value) ? value : [value]).map(itemText).filter((text) => text !== "");
}

function findingValues(stored: unknown): FindingsEvent["values"] {
  const values: [string, string | string[]][] = [];
  for (const [name, value] of Object.entries(isObject(stored) ? stored : {})) {
    const texts = Array.isArray(value) ? textsOf(value) : itemText(value);
    if (texts.length > 0) values.push([name, texts]);
  }
  return Object.fromEntries(values);
}

/** Reads the value of an `event/` path. Extra keys stay, so that a correction keeps them. */
export function readEvent(value: unknown): CareEvent | undefined {
  if (!isObject(value)) return undefined;
  const at = textOr(value.at);
  const text = (key: string) => itemText(value[key]);
  switch (value.kind) {
    case "findings":
      return { ...value, kind: "findings", at, values: findingValues(value.values) };
    case "measure":
      return { ...value, kind: "measure", at, field: text("field"), code: text("code") };
    case "drug": {
      const given = { dose: text("dose"), dose_unit: text("dose_unit"), route: text("route") };
      return { ...value, kind: "drug", at, term: text("term"), ...given };
    }
    case "cpr": {
      const step = text("step");
      return isCprStep(step) ? { ...value, kind: "cpr", at, step, by: text("by") || undefined } : undefined;
    }
    case "note":
      return { ...value, kind: "note", at, text: textOr(value.text), topic: text("topic") || undefined };
    default:
      return undefined;
  }
}

/** The event that an entry holds. */
export const eventOf = memoized((entry: StoredEntry): TimelineEvent | "untimed" | "none" => {
  const event = readEvent(entry.value);
  if (!event) return "none";
  const at = readInstant(event.at);
  const { path } = entry;
  return at === undefined ? "untimed" : { id: path.slice("event/".length), path, at, event, entry };
});

export function ofKind<K extends CareEvent["kind"]>(events: readonly TimelineEvent[], kind: K) {
  return events.filter(
    (item): item is TimelineEvent<Extract<CareEvent, { kind: K }>> => item.event.kind === kind,
  );
}
