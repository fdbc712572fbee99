import assert from "node:assert/strict";
import { cp, rm } from "node:fs/promises";
import { join } from "node:path";
import { after, afterEach, before, test } from "node:test";
import { REPOSITORY, Stage } from "../harness/index.ts";
import { assertAccessibleByDayAndNight, button, DESK, download, row, submit } from "./desk.ts";

let stage: Stage;
before(async () => {
  stage = await Stage.start();
  await stage.server.stop();
  await rm(stage.server.data, { recursive: true });
  await cp(join(REPOSITORY, "tests/fixtures/upgrade"), stage.server.data, { recursive: true });
  await stage.server.resume();
});
afterEach(() => stage.clear());
after(() => stage.close());

const openOffice = async (path: string) =>
  (await stage.visit(`/office/#token=${stage.server.access.office}&to=/${path}`, { viewport: DESK })).page;

test("the office finds an export of 0.1.0 that is now derived differently, and issues its new revision", async () => {
  const page = await openOffice("records");
  await row(page, "N-remeasured").getByText("neue Fassung ausstellen").waitFor();
  assert.doesNotMatch(await row(page, "N-plain").innerText(), /neue Fassung/);
  await row(page, "N-remeasured").getByRole("link").click();
  const card = page.locator(".pending-revision");
  await card.getByText("bisher: 125 mmHg").waitFor();
  await card.getByText("neu: 160 mmHg").waitFor();
  await page.locator(".protocol").getByText("Rettungswache Musterstadt").first().waitFor();
  await assertAccessibleByDayAndNight(page);

  await button(card, "Neue Fassung ausstellen").click();
  await submit(page, "Ausstellen", { Grund: "Die Nachmessung gilt" });
  await card.waitFor({ state: "detached" });
  assert.match((await download(page, button(page, "Export"))).text, /<SystolischerBlutdruck2>160</);
});

test("a record that now lacks something says so, and offers no new revision yet", async () => {
  const page = await openOffice("records");
  await row(page, "N-shocked").getByRole("link").click();
  const card = page.locator(".pending-revision");
  await card.getByText("neu: Reanimation durchgeführt").first().waitFor();
  await card.getByText("Dafür fehlen noch Angaben").waitFor();
  assert.equal(await card.getByRole("button").count(), 0);
});

test("an administrator names the service, which had no name in 0.1.0", async () => {
  const page = await openOffice("stations");
  await button(page, "Namen festlegen").click();
  await submit(page, "Speichern", { Name: "Rettungsdienst Nordkreis" });
  await page.getByText("Rettungsdienst Nordkreis").waitFor();
  await assertAccessibleByDayAndNight(page);
});
