import assert from "node:assert/strict";
import { after, afterEach, before, test } from "node:test";
import { PHONE, Stage } from "../harness/index.ts";
import { submit } from "../office/desk.ts";
import { twoArrests } from "./patients.ts";
import {
  assertSays,
  assertUsable,
  at,
  button,
  drug,
  goTo,
  measure,
  openAt,
  section,
  twoCrews,
} from "./records.ts";

let stage: Stage;
before(async () => (stage = await Stage.start()));
afterEach(() => stage.clear());
after(() => stage.close());

test("what two crews both tapped is a doubt on every screen until one tap settles it, which can be undone", async () => {
  const { id, nef, sync } = await twoArrests(stage);
  nef.write({ "event/mask": measure("10:10", "Airway", "06") }, at("10:10"));
  await sync();
  const { page } = await openAt(stage, "nef-1", id, "therapie", { viewport: PHONE });
  await page.getByText("3 Einträge sind vielleicht doppelt erfasst").waitFor();
  await goTo(page, id, "protokoll");
  await assertSays(section(page, "unsettled"), /^(?=.*Schock)(?=.*ROSC)(?=.*Atemwegshilfe).*doppelt/);
  await assertSays(section(page, "resuscitation"), /Schocks 3 oder 4/);
  assert.equal(await page.locator(".protocol-course li", { hasText: "evtl. doppelt" }).count(), 6);
  const doubt = (subject: string) => page.getByRole("group", { name: `${subject}: einmal oder zweimal?` });
  for (const step of ["verlauf", "zusammenfassung", "abschluss", "reanimation"]) {
    await goTo(page, id, step);
    await page.locator(`[data-step="${step}"]`).waitFor();
    assert.equal(await page.locator(".doubt").count(), 3, step);
  }
  await assertUsable(page);

  const shock = page.locator(".cpr-key", { hasText: "Schock" });
  await assertSays(shock, /^Schock 3 oder 4×$/);
  await doubt("Schock").getByRole("button", { name: "Einmal" }).click();
  await assertSays(shock, /^Schock 3×$/);
  await button(page, "Rückgängig").click();
  await doubt("Schock").getByRole("button", { name: "Zweimal" }).click();
  await assertSays(shock, /^Schock 4×$/);

  const office = (await stage.account("office")).page;
  await office.locator(`a[href$="records/${id}"]`).first().click();
  await office
    .getByRole("group", { name: /^ROSC: einmal/ })
    .getByRole("button", { name: "Einmal" })
    .click();
  await submit(office, "Entscheiden", { Grund: "Mit der Besatzung geklärt" });
  await assertSays(office.locator(".protocol-course"), /ROSC zurückgezogen .*von Verwaltung/);
  await doubt("ROSC").waitFor({ state: "detached" });
});

test("a key that is tapped twice in a moment raises a doubt, and no key moves", async () => {
  const { id } = await twoArrests(stage);
  const { page } = await openAt(stage, "nef-1", id, "reanimation", {
    viewport: PHONE,
    prepare: (context) => context.clock.setFixedTime(at("10:32")),
  });
  const keys = page.locator(".cpr-keys .cpr-key");
  const places = () => keys.evaluateAll((all) => all.map((key) => key.getBoundingClientRect().toJSON()));
  const adrenaline = keys.filter({ hasText: "Adrenalin" });
  await assertSays(adrenaline, /^Adrenalin 3×/);
  const atFirst = await places();
  await adrenaline.click();
  await assertSays(adrenaline, /^Adrenalin 4×/);
  // A quicker second tap is dropped as a bounce.
  await page.waitForTimeout(600);
  await adrenaline.click();
  await assertSays(adrenaline, /^Adrenalin 4 oder 5×/);
  assert.deepEqual(await places(), atFirst);
  await page
    .getByRole("group", { name: /^Adrenalin.*: eine Gabe oder zwei/ })
    .getByRole("button", { name: "Eine Gabe" })
    .click();
  await assertSays(adrenaline, /^Adrenalin 4×/);
});

test("the same dose from a tablet that is a day ahead is a doubt, and the total gives both readings", async () => {
  const { id, rtw, sync } = await twoCrews(stage);
  const tomorrow = "2026-03-11T10:15:00+01:00";
  rtw.write(
    { "unit/rtw-1/clock-ahead": "86400", "event/again": { ...drug("10:15", "morphin", "3"), at: tomorrow } },
    tomorrow,
  );
  await sync();
  const { page } = await openAt(stage, "nef-1", id, "zusammenfassung");
  await page.getByRole("group", { name: "Morphin: eine Gabe oder zwei?" }).waitFor();
  for (const step of ["zusammenfassung", "verlauf", "protokoll"]) {
    await goTo(page, id, step);
    await page
      .locator(`[data-step="${step}"]`)
      .getByText(/Die Uhr von RTW 1 ging .* vor/)
      .waitFor();
    await assertSays(section(page, "drugs"), /Morphin 3 mg oder 6 mg evtl\. doppelt erfasst/);
  }
});
