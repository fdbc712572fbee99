// The twin of client-core/src/dispatch/labelled.rs, where the rules are explained.

import { isDash, isLetter, isLowercase, runEnd, upper, type Text } from "./spelling.ts";

const LABELS = [
  ["keyword", ["STICHWORT", "EINSATZSTICHWORT", "ALARMSTICHWORT", "STW"]],
  ["number", ["NR", "ENR", "EINSATZNR", "EINSATZNUMMER"]],
  ["object", ["OBJEKT"]],
  ["street", ["STRASSE", "STR", "ADRESSE"]],
  ["house", ["HAUSNR", "HAUSNUMMER", "HNR"]],
  ["postcode", ["PLZ"]],
  ["town", ["ORT", "EINSATZORT", "ORTSTEIL", "GEMEINDE"]],
  ["destination", ["ZIEL", "ZIELORT", "TRANSPORTZIEL"]],
  ["text", ["SCHLAGWORT", "MELDEBILD", "MELDUNG", "BEMERKUNG", "HINWEIS", "INFO", "TEXT"]],
] as const;

type Field = (typeof LABELS)[number][0] | "loose";

/** What is missing is the empty text. */
export interface Labelled {
  namesKeyword: boolean;
  /** Where the keyword may be. */
  searched: string[];
  text: string[];
  details: Record<"event_number" | "address" | "destination", string>;
}

export function readLabelled(lines: string[]): Labelled | undefined {
  const fields: [Field, string][] = [];
  const add = (field: Field, written: Text) => {
    const first = runEnd(written, 0, isSeparator);
    const value = written.slice(first, written.findLastIndex((c) => !isSeparator(c)) + 1);
    const isHouse = field === "number" && fields.at(-1)?.[0] === "street" && value.length <= 4;
    if (value.length > 0) fields.push([isHouse ? "house" : field, value.join("")]);
  };
  for (const line of lines.map((written) => [...written])) {
    let open: Label = { field: "loose", start: 0 };
    for (let at = 0; at < line.length; at++) {
      const label = at >= open.start && isSeparator(line[at - 1] ?? " ") ? labelAt(line, at) : undefined;
      if (!label) continue;
      add(open.field, line.slice(open.start, at));
      open = label;
    }
    add(open.field, line.slice(open.start));
  }

  const values = (...wanted: Field[]) =>
    fields.flatMap(([field, value]) => (wanted.includes(field) ? [value] : []));
  if (values("keyword", "text", "loose").length === fields.length) return undefined;
  const part = (first: Field, second: Field) => [...values(first), ...values(second)].join(" ");
  const namesKeyword = values("keyword").length > 0;
  return {
    namesKeyword,
    searched: namesKeyword ? values("keyword") : values("text", "loose"),
    text: namesKeyword ? values("text", "loose") : [],
    details: {
      event_number: values("number").join(", "),
      address: [...values("object"), part("street", "house"), part("postcode", "town")]
        .filter(Boolean)
        .join(", "),
      destination: values("destination").join(", "),
    },
  };
}

const isSeparator = (c: string) => " ,;|".includes(c);

interface Label {
  field: Field;
  /** Of its value. */
  start: number;
}

function labelAt(line: Text, at: number): Label | undefined {
  const end = runEnd(line, at, (c) => isLetter(c) || c === "." || isDash(c));
  const colon = runEnd(line, end, (c) => c === " ");
  if (line[colon] !== ":") return undefined;
  const letters = line.slice(at, end).filter(isLetter);
  const known = LABELS.find(([, names]) => names.some((name) => name === upper(letters)));
  if (known) return { field: known[0], start: colon + 1 };
  return letters.some(isLowercase) ? { field: "text", start: at } : undefined;
}
