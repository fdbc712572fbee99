import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import { buildSync } from "esbuild";
import { chromium } from "playwright-core";
import type { Rulebook } from "../../../web/src/record/index.ts";
import { VOCABULARY } from "../../../web/src/record/vocabulary.ts";
import { generateRecords } from "../../web/generated-records.ts";
import { findChromium, REPOSITORY, TABLET } from "../harness/index.ts";
import type { Case, read } from "./both-readers.tsx";

const SEED = Number(process.env.DIFFERENTIAL_SEED ?? 1);
const COUNT = 100;

declare const readers: { read: typeof read };

test(`the paper drops no line of ${COUNT} generated records, and the handover no vital one`, async (context) => {
  const { outputFiles } = buildSync({
    entryPoints: [join(import.meta.dirname, "both-readers.tsx")],
    nodePaths: [join(REPOSITORY, "web/node_modules")],
    bundle: true,
    globalName: "readers",
    jsx: "automatic",
    jsxImportSource: "preact",
    outdir: "unwritten",
    write: false,
  });
  const all: { cases: Case[]; rulebooks: Rulebook[] } = { cases: [], rulebooks: [] };
  await generateRecords(SEED, COUNT, (generated, rulebook) => {
    all.cases.push({ case: generated.case, entries: generated.entries });
    all.rulebooks[generated.case.rulebook] = rulebook;
  });

  const browser = await chromium.launch({ executablePath: findChromium() });
  context.after(() => browser.close());
  const page = await browser.newPage({ viewport: TABLET });
  for (const { path, text: content } of outputFiles)
    await (path.endsWith(".css") ? page.addStyleTag({ content }) : page.addScriptTag({ content }));
  const results = await page.evaluate((json) => {
    const { cases, rulebooks }: typeof all = JSON.parse(json);
    return cases.map((one) => readers.read(one, rulebooks[one.case.rulebook]));
  }, JSON.stringify(all));

  results.forEach(({ dropped }, index) =>
    assert.deepEqual(dropped, [], `seed ${all.cases[index].case.seed}`),
  );
  const seen = new Set(results.flatMap(({ sections }) => sections));
  assert.deepEqual(
    VOCABULARY.sections.map(({ id }) => id).filter((id) => !seen.has(id)),
    [],
    "every section occurs",
  );
});
