import assert from "node:assert/strict";
import { after, afterEach, before, test } from "node:test";
import { Stage, until } from "../harness/index.ts";
import { assertAccessibleByDayAndNight, button, DESK, link } from "./desk.ts";

let stage: Stage;
before(async () => (stage = await Stage.start()));
afterEach(() => stage.clear());
after(() => stage.close());

async function openPrintedLink() {
  const printed = await until(
    "the start page's link is printed",
    () => /\/demo\/#\S+/.exec(stage.server.log)?.[0],
  );
  return stage.visit(printed, { viewport: DESK });
}

test("the printed link leads into every role, and leaves no token in the address", async () => {
  const { page, context } = await openPrintedLink();
  await button(page, "Jahr anlegen").waitFor();
  await assertAccessibleByDayAndNight(page);
  assert.equal(new URL(page.url()).hash, "");
  for (const [name, signedIn] of [
    ["RTW 2", "Neuer Einsatz"],
    ["Leitstelle öffnen", "Leitstelle (Demo)"],
    ["Klinik öffnen", "Notaufnahme (Demo)"],
    ["Verwaltung öffnen", "Verwaltung (Demo)"],
  ] as const) {
    const [opened] = await Promise.all([context.waitForEvent("page"), link(page, name).click()]);
    await button(opened, signedIn).waitFor();
    assert.doesNotMatch(opened.url(), /token/);
    await opened.close();
  }
});

test("side by side, each switch cuts only its own vehicle's network", async () => {
  const { page } = await openPrintedLink();
  await link(page, "NEF und RTW nebeneinander").click();
  const [nef, rtw] = [page.frameLocator('[title*="NEF"]'), page.frameLocator('[title*="RTW"]')];
  const showing = (tablet: typeof nef, state: string) =>
    tablet.locator(`[data-sync="${state}"]`).first().waitFor();
  const listed = async () =>
    (await stage.server.call<{ records: unknown[] }>("office", "GET", "/work-list")).records.length;
  await Promise.all([showing(nef, "synced"), showing(rtw, "synced")]);
  await assertAccessibleByDayAndNight(page);

  const network = page.getByRole("switch", { name: "Netz für RTW 1" });
  await network.click();
  await showing(rtw, "offline");
  for (const tablet of [rtw, nef]) await tablet.getByRole("button", { name: "Neuer Einsatz" }).click();
  await until("the NEF's record arrives", listed);
  await Promise.all([showing(nef, "synced"), showing(rtw, "offline")]);
  assert.equal(await listed(), 1);

  await network.click();
  await showing(rtw, "synced");
  assert.equal(await listed(), 2);
});

test("without its link the page says how to get one", async () => {
  const { page } = await stage.visit("/demo/#abgeschnitten");
  await page.getByText("In diesem Link fehlt der Zugang").waitFor();
});

// Last, because the server goes on inventing until it is stopped.
test("the button fills the work list with invented missions, page after page", async () => {
  const { page } = await openPrintedLink();
  await button(page, "Jahr anlegen").click();
  await page.getByText(/\d+ von \d+ Einsätzen angelegt/).waitFor();
  await until(
    "there is more than a page",
    async () => (await stage.server.call<{ next: string | null }>("office", "GET", "/work-list")).next,
  );

  const { page: office } = await stage.account("office", { viewport: DESK });
  const shown = () =>
    office.locator(".record-link").evaluateAll((links) => links.map((each) => each.getAttribute("href")));
  await link(office, "Ältere").waitFor();
  const first = await shown();
  await link(office, "Ältere").click();
  await link(office, "Zu den neuesten").waitFor();
  const second = await shown();
  assert.equal(first.length, 50);
  assert.ok(second.length > 0 && second.every((record) => !first.includes(record)));
});
