// What the device writes by itself, and what moves along when its unit leaves.

import assert from "node:assert/strict";
import { test } from "node:test";
import type { BrowserContext } from "playwright-core";
import type { RecordContents } from "../../../web/src/generated/RecordContents.ts";
import { CareRecord } from "../../../web/src/record/index.ts";
import { Tablet } from "../crew/tablet.ts";
import { randomCode, reconnect, ScriptedDevice, until, untilSynced } from "../harness/index.ts";
import {
  button,
  entriesOn,
  leaveMission,
  note,
  saveNote,
  seedFalseAlarm,
  sign,
  statusOf,
  toList,
  useStage,
} from "./tablet.ts";

const stage = useStage();
const tablet = (unit: string) => Tablet.of(stage(), unit, { serviceWorkers: "block" });
const valuesOn = async (id: string, prefix: string) =>
  (await entriesOn(stage().server, id))
    .filter(({ path }) => path.startsWith(prefix))
    .map(({ value }) => value);
const setClock = (context: BrowserContext, hours: number) =>
  context.clock.setSystemTime(Date.now() + hours * 3_600_000);

test("a person's name is stored once with their first entry, and is not work that would move along", async () => {
  const nef = await (await tablet("nef-1")).start();
  await nef.open(nef.recordId, "besatzungen");
  await nef.page.getByText("Versehentlich begonnen?").waitFor();
  await saveNote(nef.page, "eins");
  await untilSynced(nef.page);
  assert.deepEqual(await valuesOn(nef.recordId, "name/staff/s-1"), ["Dr. Nora Beispiel"]);
  assert.deepEqual(await valuesOn(nef.recordId, "unit/nef-1/vehicle-name"), ["NEF 1"]);
});

test("a signer who has written nothing is named within the signature, and looking at a signed record adds nothing", async () => {
  const { server } = stage();
  const [open, signed] = [await seedFalseAlarm(server), await seedFalseAlarm(server, { sign: true })];
  open.devices["rtw-1"]?.write({ "unit/rtw-1/Primaerschluessel": "4711" });
  await open.devices["rtw-1"]?.sync();
  const before = await entriesOn(server, signed.id);
  const rtw = await tablet("rtw-1");
  await rtw.open(signed.id, "patient");
  await sign(rtw.page, open.id);
  await until("it is final", async () => (await statusOf(server, open.id)).state === "final");
  assert.equal((await valuesOn(open.id, "name/staff/")).length, 1);
  await untilSynced(rtw.page);
  assert.deepEqual(await entriesOn(server, signed.id), before);
});

test("a wrong clock is noted in the open missions that the device wrote to, once it knows, and in no other", async () => {
  const { server } = stage();
  const [unopened, signed] = [await seedFalseAlarm(server), await seedFalseAlarm(server)];
  const rtw = await tablet("rtw-1");
  await signed.devices["rtw-1"]?.write({ "unit/rtw-1/Primaerschluessel": "4711" }).sync();
  await rtw.open(signed.id, "alarm");
  await until(
    "the number is there",
    async () => (await rtw.page.getByLabel("Auftragsnummer").inputValue()) === "4711",
  );
  rtw.seat.network.cut();
  await sign(rtw.page, signed.id);
  await toList(rtw.page);
  await setClock(rtw.seat.context, 3);
  await rtw.start();
  await saveNote(rtw.page, "mit falscher Uhr");
  const offline = rtw.recordId;
  await reconnect(rtw.seat);
  const clockOf = (id: string) => valuesOn(id, "unit/rtw-1/clock-ahead");
  await untilSynced(rtw.page);
  await until("the clock is noted", async () => (await clockOf(offline)).length > 0);

  // What it knows goes into a new mission at once, until somebody sets the clock.
  rtw.seat.network.cut();
  const started = [];
  for (const hours of [3, 0]) {
    await setClock(rtw.seat.context, hours);
    await toList(rtw.page);
    started.push((await rtw.start()).recordId);
  }
  await reconnect(rtw.seat);
  await untilSynced(rtw.page);
  const all = [offline, ...started, unopened.id, signed.id];
  assert.deepEqual(await Promise.all(all.map(clockOf)), [["10800"], ["10800"], [], [], []]);
  assert.equal((await statusOf(server, signed.id)).state, "final");
});

const dose = (term: string, amount: string) => ({
  kind: "drug",
  at: "2026-03-10T10:15:00+01:00",
  term,
  dose: amount,
  dose_unit: "mg",
  route: "iv",
});

async function twoUnits() {
  const code = randomCode();
  const rtw = new ScriptedDevice(stage().server, "rtw-1", code);
  const nef = new ScriptedDevice(stage().server, "nef-1", code);
  for (const device of [rtw, nef]) device.write({ [`unit/${device.unit}/Rettungsmittel`]: "02" });
  const exchange = async () => (await rtw.sync(), await nef.sync(), rtw.sync());
  return { rtw, nef, exchange };
}

test("a leaving unit takes its own word along, and nothing that it made of the other crew's", async () => {
  const { rtw, nef, exchange } = await twoUnits();
  rtw.write({
    "event/theirs": dose("morphin", "30"),
    "event/withdrawn": dose("midazolam", "2"),
    "patient/family-name": "Müller",
    "patient/given-name": "Jörg",
    ...note("vom RTW"),
  });
  nef.write({ "event/ours": dose("esketamin", "10"), "patient/family-name": "Schmidt" });
  await exchange();
  rtw.write({ "event/ours": dose("esketamin", "20") });
  await exchange();
  const theirNote = rtw.entries.find(({ value }) => Object(value).kind === "note");
  nef.write({
    "event/theirs": dose("morphin", "3"),
    "event/withdrawn": null,
    "patient/family-name": "Müller",
    "patient/given-name": "Jürgen",
    "event/ours": dose("esketamin", "25"),
    [`event/${theirNote?.id}`]: theirNote?.value,
  });
  nef.write({ "event/theirs": dose("morphin", "4") });
  const id = await exchange();

  const { page } = await (await tablet("nef-1")).open(id, "verlauf");
  await untilSynced(page);
  const moved = await leaveMission(page);
  await untilSynced(page);
  const { entries } = await stage().server.call<RecordContents>("office", "GET", `/records/${moved}/entries`);
  const record = CareRecord.from(entries);
  assert.deepEqual(record.conflicts, []);
  assert.deepEqual(
    [...record.paths("event/"), ...record.paths("patient/")].map((path) => [path, record.value(path)]),
    [
      ["event/ours", dose("esketamin", "25")],
      ["patient/family-name", "Schmidt"],
    ],
  );
});

test("a unit that has only corrected the other crew is told so, and leaves without a new record", async () => {
  const { rtw, nef, exchange } = await twoUnits();
  rtw.write({ "event/theirs": dose("morphin", "30") });
  await exchange();
  nef.write({ "event/theirs": dose("morphin", "3") });
  const { page } = await (await tablet("nef-1")).open(await exchange(), "besatzungen");
  await untilSynced(page);
  await button(page, "Protokoll verlassen").click();
  await page.getByText(/korrigiert, zurückgezogen oder entschieden haben, zieht nicht mit/).waitFor();
  await button(page, "Verlassen").click();
  await page.getByText("Der Einsatz ist verlassen.").waitFor();
  assert.equal(await page.locator(".mission-card").count(), 0);
});
