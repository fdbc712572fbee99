// The twin of client-core/src/dispatch/alarm.rs, so that a crew can paste an alarm without a network.
// tests/web/alarm-reader.test.ts keeps the two equal.

import type { Alarm } from "../../generated/Alarm.ts";
import type { Catalogue } from "../../generated/Catalogue.ts";
import { readDetails } from "./details.ts";
import { Finder, type Found } from "./finder.ts";
import { isGap, tidyLines } from "./spelling.ts";

const SEARCHED_CHARACTERS = 4000;

const finders = new WeakMap<readonly Catalogue[], Finder>();

/** The first line with a keyword is the alarm. Lines after it add to its text. */
export function readAlarm(catalogues: readonly Catalogue[], text: string): Alarm | undefined {
  const finder = finders.get(catalogues) ?? new Finder(catalogues);
  finders.set(catalogues, finder);
  const lines = tidyLines(text);
  for (const [index, written] of lines.entries()) {
    const line = [...written];
    const searched = line.slice(0, SEARCHED_CHARACTERS);
    const match = finder.find(searched);
    if (!match) continue;
    const details = readDetails(
      line.slice(searched.length - match.found.following),
      match.found.keyword.label,
    );
    const said = paragraphs([details.text ?? "", ...lines.slice(index + 1)]);
    const preamble = paragraphs([...lines.slice(0, index), withoutLeadIn(match.before)]) || null;
    return { ...describe(match.found), preamble, ...details, ...(said && { text: said }) };
  }
  return undefined;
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
    label: known ? keyword.label : null,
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
