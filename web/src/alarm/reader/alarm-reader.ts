// The twin of client-core/src/dispatch/alarm.rs, so that a crew can paste an alarm without a network.
// tests/web/alarm-reader.test.ts keeps the two equal.

import type { Alarm } from "../../generated/Alarm.ts";
import type { Catalogue } from "../../generated/Catalogue.ts";
import type { Keyword } from "../../generated/Keyword.ts";
import { readDetails } from "./details.ts";
import { Finder, type Found } from "./finder.ts";
import { readLabelled } from "./labelled.ts";
import { isGap, isWord, tidyLines } from "./spelling.ts";

const SEARCHED_CHARACTERS = 4000;

const finders = new WeakMap<readonly Catalogue[], Finder>();

/** Labelled fields say what they are. Otherwise the first line with a keyword is the alarm. */
export function readAlarm(catalogues: readonly Catalogue[], text: string): Alarm | undefined {
  const finder = finders.get(catalogues) ?? new Finder(catalogues);
  finders.set(catalogues, finder);
  const lines = tidyLines(text);
  const fields = readLabelled(lines);
  if (!fields) return readLines(finder, lines);
  const alarm = readLines(
    finder,
    fields.searched,
    fields.text,
    fields.namesKeyword && fields.details.address !== "",
  );
  if (!fields.namesKeyword && alarm?.address !== undefined) return readLines(finder, lines);
  return (
    alarm && { ...alarm, ...Object.fromEntries(Object.entries(fields.details).filter(([, value]) => value)) }
  );
}

function readLines(
  finder: Finder,
  lines: string[],
  more: string[] = [],
  hasPlace = false,
): Alarm | undefined {
  for (const [index, written] of lines.entries()) {
    const line = [...written];
    const searched = line.slice(0, SEARCHED_CHARACTERS);
    const match = finder.find(searched);
    if (!match) continue;
    const found = { ...match.found, keyword: amongNamesakes(match.found, [...lines, ...more].join(" ")) };
    const isAustrian = ["tirol", "mpds"].includes(found.catalogue.id);
    const places = hasPlace ? "none" : isAustrian ? "as-on-pagers" : "with-street";
    const details = readDetails(line.slice(searched.length - found.following), found.keyword.label, places);
    const said = paragraphs([details.text ?? "", ...lines.slice(index + 1), ...more]);
    const preamble = paragraphs([...lines.slice(0, index), withoutLeadIn(match.before)]) || null;
    return { ...describe(found), preamble, ...details, ...(said && { text: said }) };
  }
  return undefined;
}

const spaced = (text: string) =>
  ` ${Array.from(text, (c) => (isWord(c) ? c : " ")).join("")} `.replace(/ +/g, " ").toUpperCase();

function amongNamesakes({ catalogue, keyword }: Found, text: string): Keyword {
  const all = catalogue.keywords.filter(({ code }) => code === keyword.code);
  if (all.length < 2) return keyword;
  const said = spaced(text);
  const named = all.filter(({ label }) => said.includes(spaced(label)));
  const common = <Key extends keyof Keyword>(key: Key) =>
    all.every((other) => other[key] === keyword[key]) ? keyword[key] : undefined;
  return (
    named.toSorted((a, b) => [...a.label].length - [...b.label].length).at(-1) ?? {
      ...keyword,
      label: "",
      response: common("response"),
      einsatz_art: common("einsatz_art"),
      physician: common("physician") ?? "unknown",
    }
  );
}

const paragraphs = (lines: string[]) => lines.filter((line) => line !== "").join("\n");

function withoutLeadIn(before: string): string {
  const characters = [...before];
  const last = characters.findLastIndex((c) => !isGap(c) && !":,([*".includes(c));
  return characters.slice(0, last + 1).join("");
}

function describe({ catalogue, keyword, known }: Found): Omit<Alarm, "preamble"> {
  return {
    catalogue: catalogue.id,
    code: keyword.code,
    known,
    label: (known && keyword.label) || null,
    response: keyword.response ?? null,
    response_label: catalogue.orders.find(({ code }) => code === keyword.response)?.label ?? null,
    group: keyword.group ?? null,
    group_label: catalogue.groups.find(({ code }) => code === keyword.group)?.label ?? null,
    level: keyword.level ?? null,
    suffix: keyword.suffix ?? null,
    physician: keyword.physician,
    einsatz_art: keyword.einsatz_art ?? null,
  };
}
