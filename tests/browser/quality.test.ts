import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import { after, afterEach, before, test } from "node:test";
import type { Page } from "playwright-core";
import { assertAccessible, PHONE, seedMission, Stage } from "./harness/index.ts";

let stage: Stage;
let polytrauma: string;
before(async () => {
  stage = await Stage.start();
  await seedMission(stage.server, "new-year", { sign: true });
  await seedMission(stage.server, "stemi", {
    sign: true,
    lastly: { "unit/rtw-1/ZeitNotfallmeldung": "2026-03-10T09:50:00+01:00" },
  });
  polytrauma = (await seedMission(stage.server, "polytrauma", { sign: true })).id;
});
afterEach(() => stage.clear());
after(() => stage.close());

async function openCharts(page: Page) {
  await page.getByRole("link", { name: "Qualität" }).click();
  await page.getByText("nicht die offiziellen Indikatoren des Registers").waitFor();
  await page.goto("/office/#/quality?from=2025-12&to=2026-11");
  await page.getByRole("heading", { name: "Versorgung von 3 Patienten" }).waitFor();
}

test("a chart leads to the record behind a bar", async () => {
  const { page } = await stage.account("office");
  await openCharts(page);
  const tile = page.locator(".quality-tile", { hasText: "Blutzucker bei Bewusstseinsstörung" });
  assert.match(await tile.innerText(), /50\s%\s+1 von 2/);
  await assertAccessible(page, "overview");

  await tile.click();
  await page.getByText("Davon die mit einer Blutzuckermessung").waitFor();
  await assertAccessible(page, "indicator");
  await page
    .getByRole("list", { name: "Rettungswache Musterstadt" })
    .getByRole("link", { name: /^0\s% 0\/1 Jun 26$/ })
    .click();

  await page.getByRole("heading", { name: "1 Patient", exact: true }).waitFor();
  await assertAccessible(page, "records");
  const [download] = await Promise.all([
    page.waitForEvent("download"),
    page.getByRole("button", { name: "Liste als CSV" }).click(),
  ]);
  assert.match(
    await readFile(await download.path(), "utf8"),
    /21\.06\.2026;Rettungswache Musterstadt;.*26062102.*;nein;/,
  );

  await page.getByRole("link", { name: "26062102" }).click();
  await page.getByText("SHT schwer").first().waitFor();
  assert.ok(page.url().endsWith(`#/records/${polytrauma}`));
});

test("times show median and 95th percentile, and the filters narrow them, on a phone at night", async () => {
  const { page } = await stage.account("office", { viewport: PHONE, colorScheme: "dark" });
  await page.getByRole("heading", { level: 1 }).waitFor();
  await page.goto("/office/#/quality/call-to-hospital-01?from=2025-12&to=2026-11");
  const march = page.getByRole("link", {
    name: /^49\smin P95 49 1\/1 Mär 26$/,
  });
  await march.nth(2).waitFor();
  await assertAccessible(page, "times");
  assert.ok(
    await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth),
    "nothing scrolls sideways",
  );

  await page.getByLabel("Wache", { exact: true }).selectOption({ label: "Notarztstandort Musterstadt" });
  await page.getByRole("heading", { name: "Gesamt" }).waitFor({ state: "detached" });
  await march.waitFor();
  await page.getByLabel("Von", { exact: true }).selectOption("2026-11");
  await page.getByText("keine Patienten").waitFor();
});
