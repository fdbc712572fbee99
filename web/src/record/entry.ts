import type { Entry } from "../generated/Entry.ts";
import type { EntryId } from "./ids.ts";

/** An entry with its key in the document. */
export type StoredEntry = Entry & { readonly id: EntryId };

const NAME = /^[A-Za-z0-9_-]{1,64}$/;
const LONE_SURROGATE = /\p{Surrogate}/u;
/** The server's JSON reader stops at this depth. */
const DEEPEST_NESTING = 127;

export const isName = (text: unknown): text is string => typeof text === "string" && NAME.test(text);

export const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === "object" && value !== null && !Array.isArray(value);

const isTextList = (value: unknown): value is string[] =>
  Array.isArray(value) && value.every((item) => typeof item === "string");

export const textOr = (value: unknown): string => (typeof value === "string" ? value : "");

/** Orders by code unit, as the server does, and not by locale. */
export const compareText = (a: string, b: string): number => (a < b ? -1 : a > b ? 1 : 0);

export function newEntryId(): string {
  const bytes = crypto.getRandomValues(new Uint8Array(12));
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");
}

/** The text to store. Half an emoji, as a cut or a keyboard can leave it, would make the entry unreadable. */
export function entryJson({ path, value, unit, staff, entered, replaces }: Entry): string {
  return JSON.stringify({ path, value: value ?? null, unit, staff, entered, replaces }, (_, part: unknown) =>
    typeof part === "string" ? part.replace(/\p{Surrogate}/gu, "\uFFFD") : part,
  );
}

/** Reads one stored entry, or gives `undefined` for what the server cannot read either. */
export function readEntry(id: string, json: string): StoredEntry | undefined {
  let parsed: unknown;
  try {
    parsed = JSON.parse(json);
  } catch {
    return undefined;
  }
  if (!isName(id) || !isObject(parsed) || !isPortable(parsed, 1)) return undefined;
  const { path, value, unit } = parsed;
  const replaces = parsed.replaces ?? [];
  if (typeof path !== "string" || value === undefined || !isName(unit) || !isTextList(replaces))
    return undefined;
  const [staff, entered] = [textOr(parsed.staff), textOr(parsed.entered)];
  return { id, path, value, unit, staff, entered, replaces: replaces.filter(isName) };
}

/** JSON.parse accepts more than the server does; both must count the same entries. */
function isPortable(value: unknown, depth: number): boolean {
  if (typeof value === "string") return !LONE_SURROGATE.test(value);
  if (typeof value === "number") return Number.isFinite(value);
  if (typeof value !== "object" || value === null) return true;
  if (depth > DEEPEST_NESTING) return false;
  return Object.entries(value).every(
    ([key, part]) => !LONE_SURROGATE.test(key) && isPortable(part, depth + 1),
  );
}

/** Equal as JSON, the order of keys and of codes aside. */
export function sameValue(a: unknown, b: unknown): boolean {
  if (isTextList(a) && isTextList(b)) {
    const sorted = b.toSorted();
    return a.length === b.length && a.toSorted().every((code, index) => code === sorted[index]);
  }
  if (Array.isArray(a) && Array.isArray(b)) {
    return a.length === b.length && a.every((item, index) => sameValue(item, b[index]));
  }
  if (isObject(a) && isObject(b)) {
    const keys = Object.keys(a);
    return (
      keys.length === Object.keys(b).length &&
      keys.every((key) => Object.hasOwn(b, key) && sameValue(a[key], b[key]))
    );
  }
  return a === b;
}

/** The same entry, as when two linked documents both hold it. */
export function sameEntry(a: StoredEntry, b: StoredEntry): boolean {
  return a === b || sameValue(a, b);
}
