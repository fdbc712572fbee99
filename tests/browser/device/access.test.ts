import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import type { Page } from "playwright-core";
import { assertAccessible, PHONE, reconnect, until, untilSynced, type Server } from "../harness/index.ts";
import { readableText, readStoredData } from "./stored-data.ts";
import {
  button,
  enrolAgain,
  enrolmentCode,
  entriesOn,
  notesOn,
  openStep,
  operate,
  saveNote,
  seedFalseAlarm,
  sign,
  startMission,
  statusOf,
  toList,
  unlock,
  untilNoteShown,
  untilState,
  useStage,
} from "./tablet.ts";

const stage = useStage();

const listHeading = (page: Page) => page.getByRole("heading", { name: "Einsätze", exact: true });
const lockHeading = (page: Page) => page.getByRole("heading", { name: /entsperren$/ });

async function lock(page: Page) {
  await page.evaluate(() => void (location.hash = "#/"));
  await button(page, "Sperren").click();
  await lockHeading(page).waitFor();
}

async function revoke(server: Server, unit: string) {
  const { device } = await server.call<{ device: string }>(unit, "GET", "/device");
  await server.call("office", "POST", `/devices/${device}/revocation`);
}

test("a tablet is enrolled by a link or a code that works once, and is unlocked with a PIN", async () => {
  const code = await enrolmentCode(stage().server, "rtw-2");
  const { page } = await stage().visit(`/#enrol=${code}`, { viewport: PHONE });
  await page.getByRole("heading", { name: "Gerät anmelden" }).waitFor();
  assert.ok(!page.url().includes(code), "the code leaves the address");
  await assertAccessible(page);
  await button(page, "Gerät anmelden").click();
  await lockHeading(page).waitFor();
  await assertAccessible(page);
  await page.getByRole("button", { name: "Theo Test" }).click();
  await assertAccessible(page);
  for (const key of ["1", "2", "3", "4", "Entsperren"]) await button(page, key).click();
  await listHeading(page).waitFor();
  await untilSynced(page);
  await assertAccessible(page);

  const other = await stage().visit("/");
  await other.page.getByRole("textbox", { name: "Anmeldecode" }).fill(code);
  await other.page.keyboard.press("Enter");
  await other.page.getByText("Der Code ist falsch, abgelaufen oder schon benutzt.").waitFor();
});

test("wrong PINs are throttled across reloads, and don't keep a colleague out", async () => {
  const { page, network } = await stage().crew("rtw-1");
  network.cut();
  await lock(page);
  await page.getByRole("button", { name: "Rainer Muster" }).click();
  for (let guess = 0; guess < 5; guess++) {
    await page.getByLabel("PIN").fill(`000${guess}`);
    await page.keyboard.press("Enter");
    await page.getByText("Die PIN stimmt nicht.").waitFor();
  }
  await page.reload();
  await unlock(page, "Rainer Muster", "1234");
  await page.getByText("Zu viele Versuche.").waitFor();
  await button(page, "Andere Person").click();
  await unlock(page, "Selin Probe", "1234");
  await listHeading(page).waitFor();
});

test("row 18: a revoked device stops syncing and nothing else, and a new code sends its work", async () => {
  const { server } = stage();
  const seat = await stage().crew("rtw-1");
  const { page } = seat;
  const id = await startMission(page);
  await untilSynced(page);
  await revoke(server, "rtw-1");
  await untilState(page, "signed-out", 0);
  await saveNote(page, "abgemeldet");

  seat.network.cut();
  await lock(page);
  await page.reload();
  await unlock(page, "Rainer Muster", "1234");
  await page.locator(".mission-card").click();
  await untilNoteShown(page, "abgemeldet");
  await reconnect(seat);
  await untilState(page, "signed-out", 1);
  assert.deepEqual(await notesOn(server, id), []);

  await enrolAgain(page, await enrolmentCode(server, "rtw-2"));
  await page.getByText("Auf dem Gerät liegen aber ungesendete Einträge von RTW 1.").waitFor();
  await page.getByRole("textbox", { name: "Anmeldecode" }).fill(await enrolmentCode(server, "rtw-1"));
  await button(page, "Gerät anmelden").click();
  await untilSynced(page);
  assert.deepEqual(await notesOn(server, id), ["abgemeldet"]);
});

test("row 19: locking at shift change keeps unsent work and sends it, and entries carry who made them", async () => {
  const seat = await stage().crew("rtw-1");
  const { page } = seat;
  seat.network.cut();
  const id = await startMission(page);
  await saveNote(page, "Frühschicht");
  const second = await seat.context.newPage();
  await second.goto(page.url());
  await lock(page);
  await lockHeading(second).waitFor();
  await second.close();
  await reconnect(seat);
  await untilSynced(page);
  assert.deepEqual(await notesOn(stage().server, id), ["Frühschicht"]);

  await unlock(page, "Theo Test", "1234");
  await page.locator(".mission-card").click();
  await saveNote(page, "Spätschicht");
  await untilSynced(page);
  const events = (await entriesOn(stage().server, id)).filter(({ path }) => path.startsWith("event/"));
  assert.deepEqual(events.map(({ staff }) => staff).sort(), ["s-2", "s-4"]);
});

test("a reload keeps the device unlocked, and twelve untouched hours lock it", async () => {
  const { page, context } = await stage().crew("rtw-1");
  await context.clock.setSystemTime(Date.now() + 11 * 3_600_000);
  await page.reload();
  await listHeading(page).waitFor();
  await context.clock.setSystemTime(Date.now() + 13 * 3_600_000);
  await page.reload();
  await lockHeading(page).waitFor();
});

test("a new colleague can unlock after a sync, and the physician's master data replaces the driver's", async () => {
  const { server } = stage();
  const { page } = await stage().crew("nef-1");
  const driver = { station: "notarztstandort", name: "Fiona Fahrerin", qualification: "07", pin: "987654" };
  await server.call("office", "POST", "/staff", driver);
  await lock(page);
  await unlock(page, "Fiona Fahrerin", "987654");
  const id = await startMission(page);
  const written = async (field: string) => {
    await untilSynced(page);
    return (await entriesOn(server, id))
      .filter(({ path }) => path === `unit/nef-1/${field}`)
      .map(({ value }) => value)
      .sort();
  };
  assert.deepEqual(
    [await written("Protokolltyp"), await written("StatusPersonal"), await written("Notarzt")],
    [["NA"], ["07"], []],
  );

  await lock(page);
  await unlock(page, "Dr. Nora Beispiel", "1234");
  await page.locator(".mission-card").click();
  await until("the physician is in the record", async () => (await written("Notarzt")).length === 1);
  assert.deepEqual(await written("StatusPersonal"), ["02", "07"]);
  assert.deepEqual((await statusOf(server, id)).conflicts, []);
});

/** The names of the stores in which anything of the document is left. */
async function traces(page: Page, id: string): Promise<string[]> {
  const { stores } = await readStoredData(page);
  const holds = (store: (typeof stores)[number]) =>
    store.rows.some(
      (row) =>
        row[0] !== `farewell/${id}` &&
        readableText({ version: 0, stores: [{ ...store, rows: [row] }] }).includes(id),
    );
  return stores.filter(holds).map(({ name }) => name);
}

test("a final record is removed only once a backup covers it, and an open one never", async () => {
  await stage().reset({ args: ["--device-keep-hours", "0"] });
  const { server } = stage();
  const { id } = await seedFalseAlarm(server);
  const seat = await stage().crew("rtw-1");
  const { page } = seat;
  const open = await startMission(page);
  await sign(page, id);
  await toList(page);
  await page.getByRole("heading", { name: "Abgeschlossen" }).waitFor();
  await reconnect(seat);
  await untilSynced(page);
  assert.deepEqual(await traces(page, id), ["changes", "items", "log", "standings"]);

  await operate(server, "backup", join(server.folder, "backup"));
  await reconnect(seat);
  await page.getByRole("heading", { name: "Abgeschlossen" }).waitFor({ state: "detached" });
  await page.reload();
  await untilSynced(page);
  assert.deepEqual(await traces(page, id), []);
  assert.equal(await page.locator(".mission-card").getAttribute("href"), `#/einsatz/${open}`);
});

test("a final record stays for its keeping time, even if the tablet's clock jumps", async () => {
  await stage().reset({ args: ["--remove-without-backup"] });
  const { id } = await seedFalseAlarm(stage().server, { sign: true });
  const prepare = (context: { clock: Page["clock"] }) =>
    context.clock.setSystemTime(Date.now() + 30 * 86_400_000);
  const seat = await stage().crew("rtw-1", { prepare });
  await reconnect(seat);
  await untilSynced(seat.page);
  assert.equal((await statusOf(stage().server, id)).removable, true);
  assert.equal(await seat.page.locator(".mission-card").count(), 1);
});

test("an entry made offline after the backup keeps a final record on the device", async () => {
  await stage().reset({ args: ["--device-keep-hours", "0"] });
  const { server } = stage();
  const { id } = await seedFalseAlarm(server, { sign: true });
  const seat = await stage().crew("rtw-1");
  seat.network.cut();
  await operate(server, "backup", join(server.folder, "backup"));
  await openStep(seat.page, id, "verlauf");
  await saveNote(seat.page, "Nachtrag");
  await reconnect(seat);
  await untilSynced(seat.page);
  assert.equal((await statusOf(server, id)).state, "amended");
  await untilNoteShown(seat.page, "Nachtrag");
});

test("a record that the office has erased goes from the device, and the device does not bring it back", async () => {
  const { server } = stage();
  const seat = await stage().crew("rtw-1");
  const id = await startMission(seat.page);
  await untilSynced(seat.page);
  seat.network.cut();
  await saveNote(seat.page, "zu spät");
  await server.call("office", "DELETE", `/records/${id}`, { reason: "Testeinsatz, kein Patient" });
  await reconnect(seat);
  await seat.page.getByText("Die Verwaltung hat ein Protokoll gelöscht").waitFor();
  await seat.page.getByRole("link", { name: "Zu den Einsätzen" }).click();
  await untilSynced(seat.page);
  assert.deepEqual(await traces(seat.page, id), []);
  assert.ok(!(await server.fetch("office", "GET", `/records/${id}`)).ok);
});
