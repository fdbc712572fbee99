import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import type { BrowserContext, Page } from "playwright-core";
import {
  assertAccessible,
  reconnect,
  REPOSITORY,
  ScriptedDevice,
  until,
  untilSynced,
} from "../harness/index.ts";
import { readableText, readStoredData, writeStoredData } from "./stored-data.ts";
import {
  button,
  codeOf,
  enrolAgain,
  enrolmentCode,
  enterNote,
  missionId,
  namePatient,
  notesOn,
  openStep,
  saveNote,
  seedFalseAlarm,
  sign,
  startMission,
  statusOf,
  toList,
  undoButton,
  unlock,
  untilNoteShown,
  untilState,
  useStage,
} from "./tablet.ts";

const stage = useStage();

/** Lets a test see the page's transactions, close its connections, and fail its commits. */
const watchStorage = (context: BrowserContext) =>
  context.addInitScript(`{
    const storage = (globalThis.storage = { connections: new Set(), durabilities: new Set(), isFull: false });
    const { transaction } = IDBDatabase.prototype;
    IDBDatabase.prototype.transaction = function (stores, mode, options) {
      const tx = transaction.call(this, stores, mode, options);
      if (this.name === "rendezvous") storage.connections.add(this);
      if (mode === "readwrite" && this.name === "rendezvous") storage.durabilities.add(tx.durability);
      return tx;
    };
    // As a full disk does it: the requests are accepted, and then the transaction is aborted.
    const { commit } = IDBTransaction.prototype;
    IDBTransaction.prototype.commit = function () {
      if (!storage.isFull) return commit.call(this);
      Object.defineProperty(this, "error", { value: new DOMException("full", "QuotaExceededError") });
      this.abort();
    };
  }`);

const alarm = (page: Page) =>
  page.getByRole("alert").getByText("Nicht gespeichert. Bitte die App nicht schließen!");

test("row 11: two tabs write to one record, offline and online, and nothing is lost or doubled", async () => {
  const seat = await stage().crew("rtw-1");
  const id = await startMission(seat.page);
  const second = await seat.context.newPage();
  await second.goto(seat.page.url());
  await Promise.all([saveNote(seat.page, "eins"), saveNote(second, "zwei")]);
  seat.network.cut();
  await Promise.all([saveNote(seat.page, "drei"), saveNote(second, "vier")]);
  await untilNoteShown(seat.page, "vier");
  await untilNoteShown(second, "drei");

  await reconnect(seat);
  await Promise.all([untilSynced(seat.page), untilSynced(second)]);
  assert.deepEqual(await notesOn(stage().server, id), ["drei", "eins", "vier", "zwei"]);
  assert.deepEqual((await statusOf(stage().server, id)).conflicts, []);
});

test("row 12: a dropped connection is reopened, and every commit is strictly durable", async () => {
  const { page, network } = await stage().crew("rtw-1", { prepare: watchStorage });
  await startMission(page);
  network.cut();
  await page.evaluate("storage.connections.forEach((db) => db.close())");
  await saveNote(page, "nach dem Abbruch");
  assert.equal(await alarm(page).count(), 0);
  assert.deepEqual(await page.evaluate("[...storage.durabilities]"), ["strict"]);
  await page.reload();
  await untilNoteShown(page, "nach dem Abbruch");
});

test("row 12: a failed save is loud, the entry stays on screen, and is saved once when there is room", async () => {
  const { page } = await stage().crew("rtw-1", { prepare: watchStorage });
  const id = await startMission(page);
  await untilSynced(page);
  await page.evaluate("storage.isFull = true");
  await enterNote(page, "bei vollem Speicher");
  await alarm(page).waitFor();
  await untilState(page, "unsaved", 1);
  await untilNoteShown(page, "bei vollem Speicher");
  assert.equal(await undoButton(page).count(), 0, "it is not called saved");
  await assertAccessible(page);

  await page.evaluate("storage.isFull = false");
  await undoButton(page).waitFor();
  await untilSynced(page);
  assert.equal(await alarm(page).count(), 0);
  assert.deepEqual(await notesOn(stage().server, id), ["bei vollem Speicher"]);
});

test("row 12: when the browser deletes the database under the running app, unsent entries are written back", async () => {
  const seat = await stage().crew("rtw-1");
  const { page } = seat;
  const id = await startMission(page);
  await saveNote(page, "gesendet");
  await untilSynced(page);
  seat.network.cut();
  await saveNote(page, "ungesendet");
  const browser = await seat.context.newCDPSession(page);
  const wipe = { origin: seat.network.url, storageTypes: "indexeddb" };
  await Promise.all([page.waitForEvent("load"), browser.send("Storage.clearDataForOrigin", wipe)]);
  await untilNoteShown(page, "ungesendet");
  await reconnect(seat);
  await untilSynced(page);
  assert.deepEqual(await notesOn(stage().server, id), ["gesendet", "ungesendet"]);
});

test("a signature given offline survives closing the tab at once, and does not cover a later entry", async () => {
  const { id } = await seedFalseAlarm(stage().server);
  const seat = await stage().crew("rtw-1");
  seat.network.cut();
  await openStep(seat.page, id, "verlauf");
  await saveNote(seat.page, "vor der Unterschrift");
  await sign(seat.page, id);
  await seat.page.close();

  const page = await seat.context.newPage();
  await page.goto(`/#/einsatz/${id}/abschluss`);
  await page.locator('[data-signature="waiting"]').waitFor();
  await namePatient(page, "Nachgetragen");
  // The note, the signature, the patient's name, and the names of the vehicle, its station, its service and the writer.
  await untilState(page, "offline", 7);
  await reconnect(seat);
  await untilSynced(page);
  const [unit] = (await statusOf(stage().server, id)).units;
  assert.ok(unit?.signature, "the signature has arrived");
  assert.equal(unit.signed, false, "but the later entry is outside its heads");

  await sign(page, id);
  await untilSynced(page);
  assert.equal((await statusOf(stage().server, id)).state, "final");
});

test("what the other crew writes while a field is being typed in becomes a conflict, and is not overwritten", async () => {
  const { page } = await stage().crew("rtw-1");
  const id = await startMission(page);
  const code = await codeOf(page);
  await openStep(page, id, "patient");
  await page.getByLabel("Nachname").fill("Mei");
  await new ScriptedDevice(stage().server, "nef-1", code)
    .write({ "patient/family-name": "Maier", "patient/given-name": "Uta" })
    .sync();
  await page.getByRole("banner").getByText("Uta").waitFor();
  await page.keyboard.type("er");
  await page.keyboard.press("Enter");
  await untilSynced(page);
  assert.deepEqual((await statusOf(stage().server, id)).conflicts, ["patient/family-name"]);
});

test("a record reads the same after its many rows have been merged", async () => {
  const seat = await stage().crew("rtw-1");
  const id = await startMission(seat.page);
  const other = new ScriptedDevice(stage().server, "nef-1", await codeOf(seat.page));
  await openStep(seat.page, id, "patient");
  for (let round = 1; round <= 70; round++) {
    await seat.page.getByLabel("Wohnort").fill(`Ort ${round}`);
    await seat.page.getByLabel("Wohnort").blur();
    await untilSynced(seat.page);
  }
  const rows = (await readStoredData(seat.page)).stores.filter(
    ({ name }) => name === "log" || name === "changes",
  );
  for (const store of rows) assert.ok(store.rows.length < 65, `${store.name} has ${store.rows.length} rows`);

  seat.network.cut();
  await seat.page.reload();
  await until(
    "the last value shows",
    async () => (await seat.page.getByLabel("Wohnort").inputValue()) === "Ort 70",
  );
  await untilState(seat.page, "offline", 0);
  await saveNote(seat.page, "danach");
  await reconnect(seat);
  await untilSynced(seat.page);
  await other.sync();
  assert.equal(other.entries.filter(({ path }) => path === "patient/city").length, 70);
  assert.deepEqual(await notesOn(stage().server, id), ["danach"]);
});

test("storage holds no patient data, code, token or PIN key, and a locked device holds no usable key", async () => {
  const { server } = stage();
  const { page } = await stage().crew("rtw-1");
  await startMission(page);
  await namePatient(page, "Geheimniskrämer");
  await saveNote(page, "vertrauliche Anamnese");
  const code = (await codeOf(page)).replaceAll("-", "");
  await untilSynced(page);
  assert.match(readableText(await readStoredData(page)), /cryptoKey/);
  await toList(page);
  await button(page, "Sperren").click();
  await page.getByRole("heading", { name: "RTW 1 entsperren" }).waitFor();

  const { staff } = await server.call<{ staff: { pin: { key: string } }[] }>("rtw-1", "GET", "/device");
  const stored =
    readableText(await readStoredData(page)) +
    (await page.evaluate("JSON.stringify([localStorage, sessionStorage])"));
  assert.match(stored, /Rainer Muster/, "the lock screen's names are readable, so this search can find text");
  const secrets = ["Geheimnis", "vertrauliche", "family-name", code, server.unit("rtw-1").token, "cryptoKey"];
  for (const secret of [...secrets, ...staff.map(({ pin }) => pin.key)])
    assert.ok(!stored.includes(secret), secret);
  assert.doesNotMatch(await page.content(), /Geheimnis/);
});

const FIXTURES = join(REPOSITORY, "tests/fixtures/device");

for (const file of readdirSync(FIXTURES).filter((name) => name.endsWith(".json"))) {
  test(`row 17: a tablet's data in ${file} opens, and its unsent note and signature reach the server`, async () => {
    const { server } = stage();
    const { page } = await stage().visit("/icon.svg");
    await writeStoredData(page, JSON.parse(readFileSync(join(FIXTURES, file), "utf8")));
    await page.goto("/");
    await page.getByText("2 nicht gesendet").waitFor();
    await unlock(page, "Selin Probe", "1234");
    await page.locator(".mission-card").click();
    await untilNoteShown(page, "Im Funkloch notiert");

    await enrolAgain(page, await enrolmentCode(server, "rtw-1"));
    await untilSynced(page);
    const id = await missionId(page);
    assert.deepEqual(await notesOn(server, id), ["Gesendet vor dem Funkloch", "Im Funkloch notiert"]);
    assert.ok((await statusOf(server, id)).units[0]?.signed);
  });
}
