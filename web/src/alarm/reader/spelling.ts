// The twin of client-core/src/dispatch/spelling.rs. Texts are arrays of code points, as they are there.

export type Text = readonly string[];

const DIAERESIS = "\u0308";
const FOLDED: Record<string, string> = { O: "0", Ä: "AE", Ö: "0E", Ü: "UE", [DIAERESIS]: "E" };

const matching = (pattern: RegExp) => (c: string | undefined) => c !== undefined && pattern.test(c);

export const isDash = matching(/[-\u2010-\u2015\u2043\u2212\u2e3a\u2e3b\ufe58\ufe63\uff0d]/u);
export const isDigit = matching(/[0-9]/);
export const isAsciiLetter = matching(/[A-Za-z]/);
export const isLetter = matching(/\p{Alphabetic}/u);
export const isLowercase = matching(/\p{Lowercase}/u);
export const isWord = matching(/[\p{Alphabetic}\p{N}+]|\u0308/u);
export const isGap = (c: string | undefined) => c === " " || c === "_" || isDash(c);

/** The text's lines, with plain spaces and nothing invisible. */
export function tidyLines(text: string): string[] {
  return text
    .replace(/[\u00ad\u200b-\u200f\u2060\ufeff]/gu, "")
    .split(/[\n\r\u2028\u2029]/u)
    .map((line) => line.replace(/[\p{White_Space}\p{Cc}]+/gu, " ").trim())
    .filter((line) => line !== "");
}

/** The index of the first character from `start` on that `belongs` refuses. */
export function runEnd(text: Text, start: number, belongs: (c: string) => boolean): number {
  let at = start;
  while (at < text.length && belongs(text[at] ?? "")) at++;
  return Math.min(at, text.length);
}

export function upper(text: Text): string {
  return text.join("").toUpperCase();
}

/** Equal for two spellings of one code: case, separators, umlauts and zero for O make no difference. */
export function spellingKey(code: Text): string {
  return Array.from(upper(code.filter(isWord)), (c) => FOLDED[c] ?? c).join("");
}

/** The keys of the code's beginnings after which a gap may stand. */
export function joints(code: Text): string[] {
  return code.flatMap((c, at) =>
    at > 0 && (!isWord(c) || isDigit(c) !== isDigit(code[at - 1])) ? [spellingKey(code.slice(0, at))] : [],
  );
}
