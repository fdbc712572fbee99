// The app's alarm reader against the server's, and the keyword search.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { KeywordSearch, termsIn } from "../../web/src/alarm/keyword-search.ts";
import { readAlarm } from "../../web/src/alarm/reader/alarm-reader.ts";
import type { Catalogue } from "../../web/src/generated/Catalogue.ts";
import { BINARY, REPOSITORY } from "../browser/harness/server.ts";

const FIXTURES = join(REPOSITORY, "tests/fixtures/dispatch");
const IMPORTED = join(FIXTURES, "keywords.csv");

function dispatch(args: string[], input = ""): string {
  return execFileSync(BINARY, ["dispatch", ...args], { input, encoding: "utf8", maxBuffer: 1 << 28 });
}

const shipped: Catalogue[] = JSON.parse(dispatch(["catalogues"]));
const withCatalogue = (file: string): Catalogue[] => [
  ...shipped,
  ...JSON.parse(dispatch(["catalogues", file])),
];
const codes = withCatalogue(IMPORTED).flatMap(({ keywords }) => keywords.map(({ code }) => code));

/** Gives how many of the texts had a keyword. */
function assertReadAlike(texts: string[], imported = IMPORTED): number {
  const catalogues = withCatalogue(imported);
  // The command takes one text per line, and reads U+2028 within it as a line break.
  const input = texts.map((text) => `${text.replaceAll("\n", "\u2028")}\n`).join("");
  const answers = dispatch(["parse", "--catalogue", imported], input).trimEnd().split("\n");
  assert.equal(answers.length, texts.length);
  return texts.filter((text, index) => {
    const answer = JSON.parse(answers[index] ?? "");
    const read = readAlarm(catalogues, text);
    assert.deepEqual(read, "error" in answer ? undefined : answer, JSON.stringify(text));
    return read;
  }).length;
}

test("both readers agree on every code and every worked example", () => {
  const examples: [string, unknown][] = JSON.parse(readFileSync(join(FIXTURES, "alarm-texts.json"), "utf8"));
  assert.equal(assertReadAlike(codes), 840 + 2001 + 4);
  assertReadAlike(examples.map(([text]) => text));
});

test("both readers agree on 20,000 garbled alarms", () => {
  let state = 2001;
  const below = (bound: number) => (state = (state * 48_271) % 0x7fff_ffff) % bound;
  const any = (choices: string[]) => choices[below(choices.length)] ?? "";
  const pieces = [
    ..."-–—−_:/(),.<>=→+*[]\n\t\u00a0\u00ad\u0085\u0308ßıİſ😀²Ⅷ0O14Aadx",
    ..."       ",
    ..." / | -> | — |: |, |12:30|4711|141|Top 4|Polizei|SDS |Car-PC |Zirl|(Tragstuhl)|A-6020|RD-28C|A2-|10D04|Verkehrsunfall".split(
      "|",
    ),
  ];
  const noise = (most: number) => Array.from({ length: below(most) }, () => any(pieces)).join("");
  const garbled = (code: string) =>
    Array.from(
      code,
      (c) => [any(pieces), c + any(pieces), c.toLowerCase(), c.toLowerCase()][below(24)] ?? c,
    ).join("");
  const texts = Array.from(
    { length: 20_000 },
    () => `${noise(2)} ${garbled(any(codes))}${any([" ", " ", ""])}${noise(12)}`,
  );
  const readable = assertReadAlike(texts);
  assert.ok(readable > 5000 && readable < 19_000, `${readable} were readable`);
});

test("both readers agree on alarms with labelled fields, and on codes with several labels", () => {
  const files = join(REPOSITORY, "tests/fixtures/files");
  const lines = readFileSync(join(files, "alarms-de.txt"), "utf8").trim().split("\n");
  assert.equal(assertReadAlike(lines, join(files, "cat-small.csv")), 4);

  let state = 7;
  const any = (choices: string) =>
    choices.split("/")[(state = (state * 48_271) % 0x7fff_ffff) % choices.split("/").length];
  const field = () =>
    `${any("/Stichwort:/STICHWORT :/Ort:/Straße:/Nr:/Haus-Nr.:/PLZ:/Objekt:/Ziel:/Info:/Anrufer:")}${any(" / /")}` +
    `${any("RD 2/RD 2/A1-REA/B 2 km 4/7a/Luftnot/Ohnmacht, kalt/Dorf, Am Anger 3/Zirl, Ring/4711:/")}${any(" / /, /\n/ | ")}`;
  const texts = Array.from({ length: 3000 }, (_, index) =>
    Array.from({ length: 1 + (index % 6) }, field).join(""),
  );
  const readable = assertReadAlike(texts, join(files, "cat-repeated-code.csv"));
  assert.ok(readable > 300 && readable < 2700, `${readable} were readable`);
});

test("the search finds keywords by code, label and example", () => {
  const search = new KeywordSearch(shipped);
  const first = (query: string) => search.find(query)[0]?.keyword.code;
  assert.equal(first("10d4"), "RD-10D4");
  assert.equal(first("a2 verk"), "A2-VERKEHR");
  assert.equal(first("kaltschweissig brust"), "RD-10D4");
  assert.equal(first("b1 apoplex"), "B1-NEURO");
  assert.equal(first("uebung"), "A1-ÜBUNG");
  assert.deepEqual(search.find(" - "), []);
});

test("the fixed words of an alarm text are explained, and parts of other words are not", () => {
  const terms = (text: string) => termsIn(text, shipped).map(({ term }) => term);
  assert.deepEqual(terms("Verkehrsunfall, kritischer Mechanismus, TRM"), ["kritisch", "TMR"]);
  assert.deepEqual(terms("Alpbach, Alpen, unkritisch"), []);
});
