import assert from "node:assert/strict";
import { after, afterEach, before, test } from "node:test";
import type { Page } from "playwright-core";
import { PHONE, Stage, until, untilSynced } from "./harness/index.ts";
import { assertUsable, button, card, openAt, twoCrews, words } from "./reading/records.ts";

let stage: Stage;
before(async () => (stage = await Stage.start()));
afterEach(() => stage.clear());
after(() => stage.close());

const key = (page: Page, name: string) => page.locator(".cpr-key", { hasText: new RegExp(`^${name}`) });
const timer = (page: Page, name: string) => page.getByRole("timer", { name }).locator("b");

/** The `stemi` mission before its transport, so that what is tapped now belongs to it. */
async function onScene() {
  const crews = await twoCrews(stage);
  const later = [
    "RDVersorgung",
    "ZeitTransportbeginn",
    "ZeitEintreffenTransportziel",
    "ZeitUebergabePatient",
    "OrtPatUeberg",
    "PersPatUeberg",
  ];
  const alarm = new Date(Date.now() - 20 * 60_000).toISOString();
  const times = [
    "ZeitAlarm",
    "ZeitAusruecken",
    "ZeitAnkunftEinsatzort",
    "ZeitAnkunftPatientPatientenkontakt",
  ];
  for (const device of [crews.rtw, crews.nef]) {
    const values = [...later.map((name) => [name, null]), ...times.map((name) => [name, alarm])];
    device.write(Object.fromEntries(values.map(([name, value]) => [`unit/${device.unit}/${name}`, value])));
  }
  await crews.sync();
  return crews;
}

test("two crews document a resuscitation with one tap each, and the export has its details", async () => {
  const { id, rtw, nef } = await onScene();
  const ambulance = (await openAt(stage, "rtw-1", id, "reanimation", { viewport: PHONE })).page;
  const doctor = (await openAt(stage, "nef-1", id, "reanimation")).page;
  const places = () =>
    ambulance
      .locator(".cpr-keys .cpr-key")
      .evaluateAll((keys) => keys.map((one) => one.getBoundingClientRect().toJSON()));
  const atFirst = await places();
  const dock = await ambulance.locator(".quick-bar").boundingBox();
  assert.ok(dock && atFirst.every(({ bottom }) => bottom <= dock.y), "every key is in view on a phone");

  for (const name of ["Herzdruckmassage", "VF", "Schock", "SGA"]) await key(ambulance, name).click();
  await key(doctor, "Adrenalin").dblclick();
  await key(doctor, "Amiodaron").click();
  await key(ambulance, "Adrenalin 1×").getByText("Dosis danach").waitFor();
  await timer(ambulance, "seit Adrenalin")
    .getByText(/^0:\d\d$/)
    .waitFor();
  await timer(doctor, "seit Rhythmus")
    .getByText(/^0:\d\d$/)
    .waitFor();
  assert.deepEqual(await places(), atFirst, "no key has moved");

  await button(doctor, /Dosis eintragen: Adrenalin/).click();
  assert.equal(await words(doctor.getByLabel("Dosis", { exact: true })), "Dosis", "no dose is suggested");
  for (const name of ["1", "mg", "i.v.", "Speichern"])
    await doctor.getByRole("dialog").getByRole("button", { name, exact: true }).click();
  await key(ambulance, "Adrenalin")
    .getByText(/wie zuletzt 1\smg i\.v\./)
    .click();
  await button(doctor, "Zwei Gaben").click();
  await key(doctor, "Amiodaron 1×").getByText("Dosis danach").waitFor();
  await assertUsable(doctor);

  await button(ambulance, "Frühere Herzdruckmassage").click();
  await ambulance.getByRole("dialog").getByRole("button", { name: "Ersthelfer" }).click();
  await button(ambulance, "vor 5 min").click();
  await timer(doctor, "seit Beginn")
    .getByText(/^[56]:\d\d$/)
    .waitFor();
  await doctor.locator('[data-field="ZCKB"]').getByRole("button", { name: "Ersthelfer" }).click();
  await doctor.locator('[data-field="URKRSTST"]').getByRole("button", { name: "kardial" }).click();

  await key(doctor, "Reanimation beenden").click();
  for (const page of [doctor, ambulance]) {
    await button(page, "So eintragen").click();
    await button(page, "So eintragen").waitFor({ state: "detached" });
    await untilSynced(page);
  }
  await nef.sign();
  await rtw.sign();
  const xml = await stage.server
    .fetch("office", "GET", `/records/${id}/export`)
    .then((response) => response.text());
  for (const element of [
    "RDVersorgung>01",
    "Reanimationssituation>01",
    "URKRSTST>01",
    "ZCKB>01",
    "ZCHDM>01",
    "ZCDEFI>04",
    "ROSC>01",
    "KHAUF>01",
    "ZHDM>2",
    "ZDEFI1>2",
    "ZTOD>2",
    "Airway>06",
  ]) {
    assert.equal(xml.split(`<${element}`).length - 1, 2, `${element} in both data sets of ${xml}`);
  }
});

test("the timers stand out when their time is up, a ROSC calms them, and the screen stays awake", async () => {
  const { id, nef } = await onScene();
  const ago = (minutes: number) => new Date(Date.now() - minutes * 60_000).toISOString();
  nef.write({
    "event/start": { kind: "cpr", at: ago(9), step: "compressions", by: "05" },
    "event/adrenaline": {
      kind: "drug",
      at: ago(5),
      term: "adrenalin",
      dose: "1",
      dose_unit: "mg",
      route: "io",
    },
    "event/shock": { kind: "cpr", at: ago(3), step: "shock", by: "05" },
  });
  await nef.sync();
  const { page } = await openAt(stage, "rtw-1", id, "verlauf");
  // A headless browser has no screen to keep awake, so the lock is one that the test can see.
  await page.evaluate(`
    globalThis.locks = [];
    navigator.wakeLock.request = async () => {
      const lock = { released: false, release: async () => void (lock.released = true) };
      locks.push(lock);
      return lock;
    };
  `);
  const held = (expected: string) =>
    until(
      `the locks are ${expected}`,
      async () => (await page.evaluate("locks.map((lock) => !lock.released).join()")) === expected,
    );
  await page.getByRole("link", { name: "Reanimation" }).first().click();
  await held("true");
  await page.evaluate('locks[0].released = true; document.dispatchEvent(new Event("visibilitychange"))');
  await held("false,true");

  const overdue = page.locator(".cpr-timer.long");
  assert.equal(await overdue.count(), 2);
  await key(page, "PEA").click();
  await timer(page, "seit Rhythmus")
    .getByText(/^0:\d\d$/)
    .waitFor();
  assert.match(await words(overdue), /^seit Adrenalin [56]:\d\d$/);
  await key(page, "ROSC").click();
  await timer(page, "seit ROSC").waitFor();
  assert.equal(await overdue.count(), 0);
  assert.match(await words(card(page, "Zuletzt")), /ROSC RTW 1/);

  await page.getByRole("link", { name: "Ganzer Verlauf" }).click();
  await held("false,false");
});
