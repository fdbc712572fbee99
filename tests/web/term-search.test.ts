import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { DIAGNOSIS_ALIASES } from "../../web/src/crew/entry/diagnosis-names.ts";
import { REGIONS } from "../../web/src/crew/mission/injuries.ts";
import { searchTerms } from "../../web/src/crew/entry/term-search.ts";
import { DRUG_ALIASES } from "../../web/src/crew/treatment/drug-names.ts";
import { listNamed } from "../../web/src/record/vocabulary.ts";
import type { Term } from "../../web/src/record/index.ts";

function termsOf(file: string): Term[] {
  const table = readFileSync(new URL(`../../client-core/data/mind31/${file}.tsv`, import.meta.url), "utf8");
  const rows = table
    .split("\n")
    .filter((line) => line && !line.startsWith("#"))
    .slice(1);
  return rows.map((row) => {
    const [term = "", label = "", group = ""] = row.split("\t");
    return { term, label, group, field: file, code: "", basis: "assumed" };
  });
}

const [drugs, diagnoses] = [termsOf("drugs"), termsOf("diagnoses")];
const drugsFor = (query: string) => searchTerms(drugs, query, DRUG_ALIASES).map(({ term }) => term);
const diagnosesFor = (query: string) =>
  searchTerms(diagnoses, query, DIAGNOSIS_ALIASES).map(({ term }) => term);

test("a drug is found first despite slips, by its sound, and by its trade name", () => {
  const wanted = {
    morfin: "morphin",
    mdiazolam: "midazolam",
    fentanil: "fentanyl",
    azetylsalizylsaeure: "acetylsalicylsaeure",
    adrenlin: "adrenalin",
    ASS: "acetylsalicylsaeure",
    novalgin: "metamizol",
    ringer: "vollelektrolytloesung",
    "heparin uf": "uf-heparin",
  };
  for (const [query, term] of Object.entries(wanted)) assert.equal(drugsFor(query)[0], term, query);
});

test("a diagnosis is found by the crew's word for it", () => {
  const wanted = {
    apoplex: "schlaganfall",
    "stemi vorder": "stemi-vorderwand",
    hypoglykemie: "hypoglykaemie",
    copd: "exazerbierte-copd",
  };
  for (const [query, term] of Object.entries(wanted)) assert.equal(diagnosesFor(query)[0], term, query);
});

test("every term is found first by its own label, however alike another one sounds", () => {
  for (const { term, label } of drugs) assert.equal(drugsFor(label)[0], term);
  for (const { term, label } of diagnoses) assert.equal(diagnosesFor(label)[0], term);
});

test("nonsense and nothing find nothing", () => {
  for (const query of ["", "  ", "qqqqq", "(*"]) assert.deepEqual(drugsFor(query), []);
});

test("every alias and every region of the body map names a term of the rulebook", () => {
  const known = new Set([...drugs, ...diagnoses].map(({ term }) => term));
  const injuries = REGIONS.flatMap(({ stem }) =>
    listNamed("severities").map(({ value }) => `${stem}-${value}`),
  );
  const named = [...Object.keys(DRUG_ALIASES), ...Object.keys(DIAGNOSIS_ALIASES), ...injuries];
  assert.deepEqual(
    named.filter((term) => !known.has(term)),
    [],
  );
});
