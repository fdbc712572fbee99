import type { Field } from "../generated/Field.ts";
import { instantText, isDate, readInstant } from "./instant.ts";
import { memoized } from "./memoized.ts";
import type { Rules } from "./rules.ts";

/** Why a value cannot be exported. Each is the id of a message. */
export type Fault = "malformed" | "unknown-code" | "out-of-range" | "unknown-term" | "field-twice";

export interface Value {
  /** The record's spelling, made uniform. */
  readonly text: string;
  /** What conditions compare and sort by. Text and faulty values have none. */
  readonly key?: number;
  readonly fault?: Fault;
}

export type Ranges = readonly (readonly [number, number])[];

export const within = (ranges: Ranges, key: number): boolean =>
  ranges.some(([low, high]) => key >= low && key <= high);

const NUMBER = /^([+-]?)(\d{1,9})(?:[.,](\d{1,9}))?$/;
const NOT_FOR_XML = /[\p{Cc}\uFFFD-\uFFFF]/u;
const pad = (number: number, width: number) => String(number).padStart(width, "0");

/** Beyond this many texts of one field, those that were read before are forgotten. */
const REMEMBERED = 1000;
const readBefore = memoized<Rules, Map<string, Value>[]>(() => []);

/** Reads a text from the record as a value of the field. Each new entry has the same texts read again. */
export function readValue(rules: Rules, index: number, text: string): Value {
  const known = (readBefore(rules)[index] ??= new Map());
  let value = known.get(text);
  if (!value) {
    if (known.size >= REMEMBERED) known.clear();
    known.set(text, (value = readAnew(rules, index, text)));
  }
  return value;
}

function readAnew(rules: Rules, index: number, text: string): Value {
  const field = rules.fieldAt(index);
  const code = field.codes.find((candidate) => candidate.code === text);
  if (code) return { text, key: code.key };
  if (field.format === "code") return { text, fault: "unknown-code" };
  if (field.format === "text") return NOT_FOR_XML.test(text) ? { text, fault: "malformed" } : { text };
  if (field.format === "digits" && field.width === 0) {
    return /^\d+$/.test(text) ? { text } : { text, fault: "malformed" };
  }
  const key = readKey(field, text);
  if (key === undefined) return { text, fault: "malformed" };
  const limited = field.format === "number" || field.format === "digits";
  if (
    limited &&
    !within(rules.ruleAt(index).ranges, key) &&
    !field.codes.some((other) => other.key === key)
  ) {
    return { text, fault: field.format === "number" ? "out-of-range" : "unknown-code" };
  }
  return valueOfKey(field, key);
}

function readKey(field: Field, text: string): number | undefined {
  switch (field.format) {
    case "digits":
      return text.length === field.width && /^\d+$/.test(text) ? Number(text) : undefined;
    case "number":
      return readNumber(text, field.decimals);
    case "instant":
      return readInstant(text);
    case "age": {
      const [, years, months] = /^(\d{1,3}):(\d\d?)$/.exec(text) ?? [];
      return Number(months) < 12 ? Number(years) * 12 + Number(months) : undefined;
    }
    case "clock": {
      const [, hour, minute] = /^(\d\d?):(\d\d)$/.exec(text) ?? [];
      return Number(hour) < 24 && Number(minute) < 60 ? Number(hour) * 100 + Number(minute) : undefined;
    }
    default:
      return readDate(text, field.format === "birth-month");
  }
}

/** Scaled to whole numbers. Further decimals are rounded, but a whole-number field takes none. */
function readNumber(text: string, decimals: number): number | undefined {
  const [, sign, whole, fraction = ""] = NUMBER.exec(text) ?? [];
  if (whole === undefined || (decimals === 0 && fraction !== "")) return undefined;
  const digits = fraction.padEnd(decimals + 1, "0");
  const size = Number(whole + digits.slice(0, decimals)) + (digits.charAt(decimals) >= "5" ? 1 : 0);
  return sign === "-" && size > 0 ? -size : size;
}

function readDate(text: string, birthMonth: boolean): number | undefined {
  const dayFirst =
    /^(\d\d?)\.(\d\d?)\.(\d{4})$/.exec(text) ?? (birthMonth ? /^(01)-(\d\d)-(\d{4})$/.exec(text) : null);
  const parts = dayFirst?.slice(1).reverse() ?? /^(\d{4})-(\d\d)-(\d\d)$/.exec(text)?.slice(1) ?? [];
  const [year = 0, month = 0, day = 0] = parts.map(Number);
  return isDate(year, month, day) ? year * 10_000 + month * 100 + day : undefined;
}

export function valueOfKey(field: Field, key: number): Value {
  return { text: keyText(field, key), key };
}

function keyText(field: Field, key: number): string {
  switch (field.format) {
    case "digits":
      return pad(key, field.width);
    case "instant":
      return instantText(key);
    case "age":
      return `${pad(Math.floor(key / 12), 3)}:${pad(key % 12, 2)}`;
    case "clock":
      return pad(key, 4).replace(/^(..)/, "$1:");
    case "date":
    case "birth-month":
      return String(key).replace(/^(....)(..)/, "$1-$2-");
    default:
      return (key / 10 ** field.decimals).toFixed(field.decimals);
  }
}

/** Drops what never leaves the record: the day of birth and fractions of a second. */
export function forExport(field: Field, value: Value): Value {
  if (value.key === undefined) return value;
  if (field.format === "birth-month") return valueOfKey(field, value.key - (value.key % 100) + 1);
  return field.format === "instant" ? { text: value.text, key: value.key - (value.key % 1000) } : value;
}

/** Ascending and each once, with faulty values last. A single field's further values are faults. */
export function arranged(field: Field, values: Value[]): Value[] {
  if (values.length < 2) return values;
  const byText = new Map<string, Value>();
  for (const value of values) byText.set(value.text, value);
  const distinct = [...byText.values()];
  const rank = (value: Value) => value.key ?? Number.MAX_SAFE_INTEGER;
  distinct.sort((a, b) => rank(a) - rank(b) || (a.text < b.text ? -1 : 1));
  return field.repeats
    ? distinct
    : distinct.map((value, index) => (index ? { text: value.text, fault: "field-twice" } : value));
}
