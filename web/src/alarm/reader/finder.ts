// The twin of client-core/src/dispatch/finder.rs, where the rules are explained.

import type { Catalogue } from "../../generated/Catalogue.ts";
import type { Keyword } from "../../generated/Keyword.ts";
import {
  isAsciiLetter,
  isDash,
  isDigit,
  isGap,
  isLetter,
  isLowercase,
  isWord,
  joints,
  runEnd,
  spellingKey,
  upper,
  type Text,
} from "./spelling.ts";

const CHANNEL_WORDS = new Set([
  "SDS",
  "WAS",
  "PAGER",
  "TEXT",
  "PAGERTEXT",
  "CAR",
  "PC",
  "CARPC",
  "ALARM",
  "STICHWORT",
]);

export interface Found {
  catalogue: Catalogue;
  keyword: Keyword;
  known: boolean;
  /** How many characters of the line follow the code. */
  following: number;
}

const notWord = (c: string) => !isWord(c);

export class Finder {
  readonly #catalogues: readonly Catalogue[];
  readonly #index = new Map<string, { catalogue: Catalogue; keyword: Keyword }>();
  #longestKey = 0;

  /** Where catalogues share a code, the later one holds. */
  constructor(catalogues: readonly Catalogue[]) {
    this.#catalogues = catalogues;
    for (const catalogue of catalogues) {
      for (const keyword of catalogue.keywords) {
        const key = spellingKey([...keyword.code]);
        this.#index.set(key, { catalogue, keyword });
        this.#longestKey = Math.max(this.#longestKey, key.length);
      }
    }
  }

  /** The first keyword of the line, and the words before it that say something. */
  find(line: Text): { found: Found; before: string } | undefined {
    let firstWord: number | undefined;
    for (let start = runEnd(line, 0, notWord); start < line.length;) {
      const text = line.slice(start);
      const leads = firstWord === undefined;
      const found = this.#known(text) ?? this.#mpds(text, leads) ?? (leads ? this.#tirol(text) : undefined);
      if (found && (leads || standsOut(text, found))) {
        return { found, before: line.slice(firstWord ?? start, start).join("") };
      }
      const end = runEnd(line, start, isWord);
      if (!CHANNEL_WORDS.has(upper(line.slice(start, end)))) firstWord ??= start;
      start = runEnd(line, end, notWord);
    }
    return undefined;
  }

  #known(text: Text): Found | undefined {
    let best: Found | undefined;
    let key = "";
    const gaps: string[] = [];
    for (let start = 0; start < text.length && key.length < this.#longestKey;) {
      const end = runEnd(text, start, isWord);
      key += spellingKey(text.slice(start, end));
      const listed = this.#index.get(key);
      if (listed) {
        const { code } = listed.keyword;
        const allowed = joints([...code]);
        const fits =
          gaps.every((gap) => allowed.includes(gap)) &&
          text.slice(0, end).every((c) => isWord(c) || isGap(c) || code.includes(c));
        if (fits && !(best && beginsWhatFollows(text, start, end))) {
          best = { ...listed, known: true, following: text.length - end };
        }
      }
      gaps.push(key);
      start = runEnd(text, end, notWord);
    }
    return best;
  }

  #mpds(text: Text, prefixOptional: boolean): Found | undefined {
    const catalogue = this.#catalogues.find(({ id }) => id === "mpds");
    const prefixEnd = runEnd(text, 0, isAsciiLetter);
    const prefix = upper(text.slice(0, prefixEnd));
    if (!catalogue || !(prefix === "RD" || prefix === "ALP" || (prefix === "" && prefixOptional)))
      return undefined;
    const protocol = number(text, prefixEnd);
    if (!protocol?.value) return undefined;
    const levelAt = runEnd(text, protocol.end, isGap);
    const level = /^[OA-E]$/i.exec(text[levelAt] ?? "")?.[0].toUpperCase();
    const determinant = number(text, levelAt + 1);
    if (!level || !determinant) return undefined;
    const stem = `${prefix || "RD"}-${protocol.value}${level}${determinant.value}`;

    const rest = text.slice(determinant.end);
    const known = this.#known([...stem, ...rest]);
    if (known && known.following <= rest.length) return known;
    const ending = prefix === "" ? undefined : suffix(text, determinant.end);
    if (!ending) return undefined;
    const keyword: Keyword = {
      code: stem + ending.letter,
      label: "",
      group: String(protocol.value),
      level,
      ...(ending.letter && { suffix: ending.letter }),
      physician: "unknown",
    };
    return { catalogue, keyword, known: false, following: text.length - ending.end };
  }

  #tirol(text: Text): Found | undefined {
    const catalogue = this.#catalogues.find(({ id }) => id === "tirol");
    const plain = upper(text.slice(0, 8).map((c) => (isDash(c) ? "-" : c)));
    const order = catalogue?.orders.find(({ code }) => plain.startsWith(code));
    if (!catalogue || !order) return undefined;
    const start = runEnd(text, order.code.length, isGap);
    const end = runEnd(text, start, isWord);
    const word = text.slice(start, end);
    const group = upper(word);
    const wellFormed =
      text.slice(order.code.length, start).some(isDash) &&
      word.length >= 2 &&
      word.every(isLetter) &&
      (end === text.length || group === word.join(""));
    const keyword = {
      code: `${order.code}-${group}`,
      label: "",
      response: order.code,
      group,
      physician: order.physician,
    };
    return wellFormed ? { catalogue, keyword, known: false, following: text.length - end } : undefined;
  }
}

function number(text: Text, from: number): { value: number; end: number } | undefined {
  const start = runEnd(text, from, isGap);
  const end = runEnd(text, start, isDigit);
  return end > start && end - start <= 2
    ? { value: Number(text.slice(start, end).join("")), end }
    : undefined;
}

function suffix(text: Text, from: number): { letter: string; end: number } | undefined {
  const start = runEnd(text, from, isGap);
  const end = runEnd(text, start, isWord);
  if (end === start + 1 && isAsciiLetter(text[start]) && !beginsWhatFollows(text, start, end)) {
    return { letter: upper(text.slice(start, end)), end };
  }
  return start > from || end === start ? { letter: "", end: from } : undefined;
}

function beginsWhatFollows(text: Text, start: number, end: number): boolean {
  let gapStart = start;
  while (isGap(text[gapStart - 1])) gapStart--;
  const gap = text.slice(gapStart, start);
  if (!gap.includes(" ")) return false;
  const beforeColon = (at: number) => text[runEnd(text, at, (c) => c === " ")] === ":";
  const next = runEnd(text, end, isGap);
  if (isDigit(text[start])) return beforeColon(end);
  const abbreviates = text[end] === "." && end + 1 < text.length;
  const numberFollows =
    isDigit(text[next]) && !beforeColon(runEnd(text, next, (c) => c !== ":" && c !== " "));
  const loneLetter = end === start + 1 && (abbreviates || numberFollows);
  const setOff = gap.some(isDash) && !text.slice(0, gapStart).includes(" ");
  return loneLetter || (setOff && next === end + 1 && text[end] === " " && isLetter(text[next]));
}

function standsOut(text: Text, found: Found): boolean {
  const code = text.slice(0, text.length - found.following);
  return code.some(isLetter) && (code.some(isDash) || (code.some(isDigit) && !code.some(isLowercase)));
}
