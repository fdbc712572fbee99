import assert from "node:assert/strict";
import { mkdir, mkdtemp, readFile, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";
import type { Page } from "playwright-core";
import { assertAccessible, reconnect, syncState, until, untilSynced, type Server } from "../harness/index.ts";
import {
  button,
  codeOf,
  enterNote,
  joinByCode,
  leaveMission,
  notesOn,
  openStep,
  operate,
  restoreFrom,
  saveNote,
  seedFalseAlarm,
  sign,
  startMission,
  statusOf,
  submitCode,
  toList,
  untilNoteShown,
  untilState,
  useStage,
} from "./tablet.ts";

const stage = useStage();

test("row 4: a clock that is an hour off is reported, and entry and sync go on", async () => {
  const { page } = await stage().crew("rtw-1", {
    prepare: (context) => context.clock.setSystemTime(Date.now() + 3_600_000),
  });
  await page.getByText("Die Uhr dieses Geräts geht 1 h 00 min vor.").waitFor();
  const id = await startMission(page);
  await saveNote(page, "trotzdem");
  await untilSynced(page);
  assert.deepEqual(await notesOn(stage().server, id), ["trotzdem"]);
});

test("rows 10 and 13: an edit on a silently dead socket never counts as sent, and the heartbeat finds a way out", async () => {
  const { page, network } = await stage().crew("rtw-1");
  const id = await startMission(page);
  await untilSynced(page);
  assert.equal(await page.getByText("Die Uhr dieses Geräts").count(), 0);
  network.hang();
  await saveNote(page, "ins Leere");
  await untilState(page, "sending", 1);

  // Nothing tells the app: only its own ping can find out.
  await untilState(page, "offline", 1);
  assert.deepEqual(await notesOn(stage().server, id), []);
  network.restore();
  await untilSynced(page);
  assert.deepEqual(await notesOn(stage().server, id), ["ins Leere"]);
});

test("row 13: when the screen comes on, a dead socket is replaced without waiting for the heartbeat", async () => {
  const { page, network } = await stage().crew("rtw-1");
  const id = await startMission(page);
  await untilSynced(page);
  network.hang();
  await saveNote(page, "bei gesperrtem Bildschirm");
  network.restore({ silently: true });
  await page.evaluate(() => document.dispatchEvent(new Event("visibilitychange")));
  // The heartbeat alone takes 20 seconds from the last frame.
  await page.locator('[data-sync="synced"]').waitFor({ timeout: 12_000 });
  assert.deepEqual(await notesOn(stage().server, id), ["bei gesperrtem Bildschirm"]);
});

test("row 16: the app starts from its cache without a network, with a hanging server, and behind a 502", async () => {
  const seat = await stage().crew("rtw-1");
  const { page, network } = seat;
  const id = await startMission(page);
  await untilSynced(page);
  const outages = ["cut", "hang", "badGateway"] as const;
  for (const [index, outage] of outages.entries()) {
    network[outage]();
    await page.reload();
    await saveNote(page, outage);
    await untilState(page, "offline", index + 1);
  }
  const office = await seat.context.newPage();
  assert.equal(
    (await office.goto("/office/"))?.status(),
    502,
    "the other pages are not the service worker's",
  );
  await office.close();
  await reconnect(seat);
  await untilSynced(page);
  assert.deepEqual(await notesOn(stage().server, id), outages.toSorted());
});

/** Copies the served crew app into a folder, from which a test can publish another release. */
async function copyOfApp(server: Server): Promise<string> {
  const folder = await mkdtemp(join(tmpdir(), "rendezvous-release-"));
  await mkdir(join(folder, "assets"));
  const worker = await (await fetch(`${server.url}/sw.js`)).text();
  const { files } = JSON.parse(/^const RELEASE = (.*);/.exec(worker)?.[1] ?? "") as { files: string[] };
  for (const path of [...files, "/sw.js"]) {
    const bytes = await (await fetch(server.url + path)).arrayBuffer();
    await writeFile(join(folder, path === "/" ? "index.html" : path), Buffer.from(bytes));
  }
  return folder;
}

async function rewrite(file: string, from: string, to: string) {
  await writeFile(file, (await readFile(file, "utf8")).replace(from, to));
}

const isNextRelease = (page: Page) => page.evaluate(() => "next" in document.documentElement.dataset);

test("row 17: an update waits for the crew, installs offline, and strands nothing", async (context) => {
  const webRoot = await copyOfApp(stage().server);
  context.after(() => rm(webRoot, { recursive: true }));
  await stage().reset({ webRoot });
  const seat = await stage().crew("rtw-1");
  const { page, network } = seat;
  const id = await startMission(page);
  await page.evaluate("globalThis.isSameLoad = true");

  await rewrite(join(webRoot, "index.html"), "<html", "<html data-next");
  await rewrite(join(webRoot, "sw.js"), '"version":"', '"version":"next-');
  await reconnect(seat);
  await until("the release is downloaded", () =>
    page.evaluate(async () => Boolean((await navigator.serviceWorker.ready).waiting)),
  );
  network.cut();
  await saveNote(page, "aus der alten Version");
  assert.equal(await page.evaluate("globalThis.isSameLoad"), true);
  assert.equal(await page.getByText("neue Version").count(), 0, "it is not offered during a mission");

  await toList(page);
  await button(page, "Aktualisieren").waitFor();
  await Promise.all([page.waitForEvent("load"), button(page, "Aktualisieren").click()]);
  assert.ok(await isNextRelease(page));
  await page.locator(".mission-card").click();
  await untilNoteShown(page, "aus der alten Version");
  await reconnect(seat);
  await untilSynced(page);
  assert.deepEqual(await notesOn(stage().server, id), ["aus der alten Version"]);
});

test("row 17: a look for an update that breaks off is soon made again", async (context) => {
  const webRoot = await copyOfApp(stage().server);
  context.after(() => rm(webRoot, { recursive: true }));
  await stage().reset({ webRoot });
  const seat = await stage().crew("rtw-1");
  // The browser looks once by itself, soon after a page has loaded.
  await seat.page.waitForTimeout(2500);
  seat.network.cut();
  await rewrite(join(webRoot, "sw.js"), '"version":"', '"version":"next-');
  await seat.page.evaluate(() => dispatchEvent(new Event("online")));
  await seat.page.waitForTimeout(500);
  seat.network.restore();
  await button(seat.page, "Aktualisieren").waitFor();
});

test("after a refused change the device sends its good entries again, and shows the bad one", async () => {
  const { server } = stage();
  const seat = await stage().crew("rtw-1");
  const { page } = seat;
  const id = await startMission(page);
  await saveNote(page, "1 schon gesendet");
  await untilSynced(page);
  seat.network.cut();
  await saveNote(page, "2 davor");
  await enterNote(page, `Übergroß ${"x ".repeat(140_000)}`);
  await saveNote(page, "3 danach");
  await reconnect(seat);

  await page.getByRole("alert").getByText("Übergroß").waitFor();
  await untilState(page, "refused", 0);
  assert.deepEqual(await notesOn(server, id), ["1 schon gesendet", "2 davor", "3 danach"]);
  assert.notDeepEqual(await server.call("office", "GET", `/records/${id}/refused-changes`), []);
  await assertAccessible(page);

  await page.reload();
  await button(page, "Verstanden").click();
  await saveNote(page, "4 nach der Erholung");
  await untilSynced(page);
  assert.equal((await notesOn(server, id)).at(-1), "4 nach der Erholung");
});

test("after a restore from an older backup, devices send memberships, links, entries and signatures again", async () => {
  const { server } = stage();
  const alarm = await seedFalseAlarm(server);
  const backup = join(server.folder, "backup");
  await operate(server, "backup", backup);

  const [rtw, nef] = await Promise.all([stage().crew("rtw-1"), stage().crew("nef-1")]);
  await sign(rtw.page, alarm.id);
  await toList(rtw.page);
  const [first, second] = await Promise.all([startMission(rtw.page), startMission(nef.page)]);
  await Promise.all([saveNote(rtw.page, "vom RTW"), saveNote(nef.page, "vom NEF")]);
  await openStep(nef.page, second, "besatzungen");
  await button(nef.page, "Protokolle verknüpfen").click();
  await submitCode(nef.page, await codeOf(rtw.page));
  await button(nef.page, "Ja, verknüpfen").click();
  await Promise.all([untilNoteShown(rtw.page, "vom NEF"), untilNoteShown(nef.page, "vom RTW")]);
  await Promise.all([untilSynced(rtw.page), untilSynced(nef.page)]);

  for (const { network } of [rtw, nef]) network.cut();
  await restoreFrom(backup, server);
  assert.equal((await server.fetch("office", "GET", `/records/${first}`)).status, 404);
  assert.equal((await statusOf(server, alarm.id)).state, "open");

  for (const seat of [rtw, nef]) {
    await untilState(seat.page, "offline");
    await reconnect(seat);
    await untilSynced(seat.page);
  }
  const status = await statusOf(server, first);
  assert.deepEqual(status.documents.toSorted(), [first, second].sort());
  assert.deepEqual(
    status.units.map(({ id }) => id),
    ["nef-1", "rtw-1"],
  );
  assert.deepEqual(await notesOn(server, first), ["vom NEF", "vom RTW"]);
  assert.equal((await statusOf(server, alarm.id)).state, "final");
  await untilNoteShown(rtw.page, "vom NEF");
});

test("after a restore, a unit that had left a record leaves it again", async () => {
  const { server } = stage();
  const { id, code } = await seedFalseAlarm(server);
  const nef = await stage().crew("nef-1");
  await joinByCode(nef.page, code);
  await saveNote(nef.page, "falscher Patient");
  await untilSynced(nef.page);
  const backup = join(server.folder, "backup");
  await operate(server, "backup", backup);
  const moved = await leaveMission(nef.page);
  await untilSynced(nef.page);

  nef.network.cut();
  await restoreFrom(backup, server);
  assert.deepEqual((await statusOf(server, id)).departed, []);
  await reconnect(nef);
  await untilSynced(nef.page);
  assert.deepEqual((await statusOf(server, id)).departed, ["nef-1"]);
  assert.deepEqual(await notesOn(server, moved), ["falscher Patient"]);
});

test("a code list that the office imports reaches the device at its next sync, and stays for offline use", async () => {
  const seat = await stage().crew("rtw-1");
  const { page, network } = seat;
  await startMission(page);
  network.cut();
  const codes = [
    { field: "Medikament", code: "1188", label: "Erfundenol", group: "Analgetika", add_term: true },
  ];
  await stage().server.call("office", "POST", "/registry/code-lists/imports", {
    codes,
    assignments: [],
    replace: false,
  });
  await untilState(page, "offline");
  await reconnect(seat);
  await untilSynced(page);
  network.cut();
  await page.reload();
  await button(page, "Medikament").click();
  await page.getByRole("searchbox").fill("Erfund");
  await page.getByRole("dialog").getByText("Erfundenol").waitFor();
});

test("the sync details name what is waiting", async () => {
  const rtw = await stage().crew("rtw-1");
  rtw.network.cut();
  await joinByCode(rtw.page, "0000-1111-2222-3333");
  await syncState(rtw.page).click();
  await rtw.page.getByRole("dialog").getByText("9 Einträge").waitFor();
  await assertAccessible(rtw.page);
});
