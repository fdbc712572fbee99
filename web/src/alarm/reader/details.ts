// The twin of client-core/src/dispatch/details.rs, where the forms are explained.

import type { AlarmDetails } from "../../generated/AlarmDetails.ts";
import { isDash, isDigit, isLetter, isLowercase, isWord, runEnd, upper, type Text } from "./spelling.ts";

const DOOR_WORDS = new Set(["TOP", "TÜR", "STIEGE", "STG", "STOCK", "OG"]);
const STREET_ENDINGS = ["STRASSE", "STR", "WEG", "GASSE", "PLATZ", "ALLEE", "RING", "MARKT", "UFER"];

type Places = "none" | "as-on-pagers" | "with-street";

export function readDetails(afterKeyword: Text, label: string, places: Places): AlarmDetails {
  let rest = afterKeyword.slice(runEnd(afterKeyword, 0, (c) => " .,;)]*\"'“”".includes(c)));
  const close = rest[0] === "(" ? rest.indexOf(")") : -1;
  const note = rest.slice(1, Math.max(close, 0));
  rest = rest.slice(close + 1);
  const opening = runEnd(rest, 0, (c) => " :/".includes(c) || isDash(c));
  const setOff = rest.slice(0, opening).some((c) => c !== " ");
  rest = rest.slice(opening);

  if (places === "none") return present({ note, text: rest });
  const colon = eventNumberEnd(rest);
  const eventNumber = rest.slice(0, colon ?? 0);
  rest = rest.slice((colon ?? -1) + 1);
  const slash = textSlash(rest, colon !== undefined);
  const place = rest.slice(0, slash);
  const arrow = findArrow(place);
  const looksLikePlace = slash !== undefined || arrow !== undefined || isTownAndStreet(place, places);
  if (colon === undefined && (setOff || !looksLikePlace || beginsLike(rest, label))) {
    return present({ note, text: rest });
  }
  return present({
    note,
    event_number: eventNumber,
    address: place.slice(0, arrow?.start),
    destination: arrow ? place.slice(arrow.end) : [],
    text: slash === undefined ? [] : rest.slice(slash + 1),
  });
}

function present(parts: Partial<Record<keyof AlarmDetails, Text>>): AlarmDetails {
  const texts = Object.entries(parts).map(([name, text]) => [name, text.join("").trim()] as const);
  return Object.fromEntries(texts.filter(([, text]) => text !== ""));
}

function words(text: Text, belongs: (c: string) => boolean): Text[] {
  const found: Text[] = [];
  for (let start = 0; start < text.length;) {
    const end = runEnd(text, start, belongs);
    if (end > start) found.push(text.slice(start, end));
    start = end + 1;
  }
  return found;
}

const opening = (text: Text, belongs: (c: string) => boolean) =>
  upper(text.slice(0, runEnd(text, 0, belongs)));

function isTownAndStreet(text: Text, places: Places): boolean {
  const comma = text.indexOf(",");
  if (comma < 0) return false;
  const goesOn = isLowercase(text[runEnd(text, comma + 1, (c) => c === " ")]);
  const inSmallLetters = !/\p{Uppercase}/u.test(text.join(""));
  return (
    (places === "as-on-pagers" && (!goesOn || inSmallLetters)) ||
    words(text, (c) => c !== ",").some(namesAStreet)
  );
}

const isStreet = (word: string) =>
  word !== "ATEMWEG" && STREET_ENDINGS.some((ending) => word.endsWith(ending));

function namesAStreet(part: Text): boolean {
  const named = words(part, isWord);
  const [noun = [], number = []] = [named.at(-2), named.at(-1)];
  const isNoun = noun.length > 4 && noun.slice(1).every(isLowercase);
  return named.map(upper).some(isStreet) || (isNoun && isDigit(number[0]) && number.length <= 4);
}

function beginsLike(text: Text, label: string): boolean {
  return label !== "" && opening(text, isWord) === opening([...label], isWord);
}

const numbered = (word: Text) => word.some(isDigit) || word[0] === "<";

function eventNumberEnd(text: Text): number | undefined {
  const colon = text.indexOf(":");
  const head = text.slice(0, Math.max(colon, 0));
  const series = words(head, (c) => c !== " ");
  const last = series.pop();
  if (!last) return undefined;
  const clockTime = last.length <= 2 && runEnd(text, colon + 1, isDigit) === colon + 3;
  const isNumber = numbered(last) && series.every((word) => word.length <= 3 || numbered(word));
  return isNumber && !clockTime && !head.includes(",") ? colon : undefined;
}

function textSlash(text: Text, isSds: boolean): number | undefined {
  const slashes = text.flatMap((c, at) => (c === "/" && !namesADoor(text.slice(at + 1)) ? [at] : []));
  const spaced = (at: number) => (text[at - 1] ?? " ") === " " || (text[at + 1] ?? " ") === " ";
  const wordFollows = (at: number) => runEnd(text, at + 1, isLetter) > at + 2 || text[at + 1] === "<";
  return slashes.find(spaced) ?? (isSds ? slashes.find(wordFollows) : undefined);
}

function isDoor(word: Text): boolean {
  return (
    word.length === 1 || (isDigit(word[0]) && word.length <= 4) || DOOR_WORDS.has(opening(word, isLetter))
  );
}

function namesADoor(text: Text): boolean {
  const part = text.slice(
    0,
    runEnd(text, 0, (c) => c !== "/" && c !== ","),
  );
  const named = words(part.slice(0, findArrow(part)?.start), isWord);
  return named.length > 0 && named.every(isDoor);
}

const isShaft = (c: string | undefined) => isDash(c) || c === "=";

function findArrow(text: Text): { start: number; end: number } | undefined {
  for (const [start, c] of text.entries()) {
    if ("→⇒➔⟶".includes(c)) return { start, end: start + 1 };
    if (!isShaft(c) || isShaft(text[start - 1])) continue;
    const head = runEnd(text, runEnd(text, start, isShaft), (space) => space === " ");
    if (text[head] === ">") return { start, end: head + 1 };
  }
  return undefined;
}
