import assert from "node:assert/strict";
import { test } from "node:test";
import type { BrowserContext, Page } from "playwright-core";
import {
  assertAccessible,
  PHONE,
  randomCode,
  reconnect,
  ScriptedDevice,
  seedMission,
  until,
  untilSynced,
} from "../harness/index.ts";
import {
  button,
  codeOf,
  entriesOn,
  joinByCode,
  leaveMission,
  missionId,
  namePatient,
  note,
  notesOn,
  saveNote,
  seedFalseAlarm,
  startMission,
  statusOf,
  submitCode,
  toList,
  untilNoteShown,
  useStage,
} from "./tablet.ts";

const stage = useStage();

test("two crews start and join offline, with the code typed as people type it, and meet later", async () => {
  const [rtw, nef] = await Promise.all([stage().crew("rtw-1"), stage().crew("nef-1", { viewport: PHONE })]);
  for (const { network } of [rtw, nef]) network.cut();
  const id = await startMission(rtw.page);
  await saveNote(rtw.page, "vom RTW");
  const code = await codeOf(rtw.page);
  await assertAccessible(rtw.page);

  await button(nef.page, "Einsatz beitreten").click();
  await submitCode(nef.page, code.slice(1));
  await nef.page.getByText("Ein Einsatzcode hat 16 Zeichen, dieser hat 15.").waitFor();
  await submitCode(nef.page, `U${code.slice(1)}`);
  await nef.page.getByText("„U“ kommt in einem Einsatzcode nicht vor.").waitFor();
  await assertAccessible(nef.page);
  await submitCode(
    nef.page,
    ` ${code.toLowerCase().replaceAll("-", " ").replaceAll("0", "o").replaceAll("1", "l")} `,
  );
  assert.equal(await missionId(nef.page), id);
  await saveNote(nef.page, "vom NEF");

  // The one who joined reaches the server first.
  await reconnect(nef);
  await untilSynced(nef.page);
  await reconnect(rtw);
  await Promise.all([untilNoteShown(rtw.page, "vom NEF"), untilNoteShown(nef.page, "vom RTW")]);
});

/** Gives the page a camera that films the picture `globalThis.filmed`. */
const withCamera = (context: BrowserContext) =>
  context.addInitScript(`if (isSecureContext) navigator.mediaDevices.getUserMedia = async () => {
    const canvas = Object.assign(document.createElement("canvas"), { width: 640, height: 480 });
    const picture = Object.assign(new Image(), { src: globalThis.filmed });
    await picture.decode();
    const pen = canvas.getContext("2d");
    setInterval(() => {
      pen.fillStyle = "gray";
      pen.fillRect(0, 0, 640, 480);
      pen.setTransform(1.2, 0.15, -0.15, 1.2, 190, 60);
      pen.drawImage(picture, 0, 0);
      pen.resetTransform();
    }, 100);
    return (globalThis.camera = canvas.captureStream());
  }`);

test("the camera reads the QR code on the other crew's screen, offline, and is switched off again", async () => {
  const [rtw, nef] = await Promise.all([
    stage().crew("rtw-1", { colorScheme: "dark" }),
    stage().crew("nef-1", { prepare: withCamera }),
  ]);
  nef.network.cut();
  const id = await startMission(rtw.page);
  await codeOf(rtw.page);
  const picture = await rtw.page.getByRole("img", { name: "QR-Code zum Beitreten" }).screenshot();
  await nef.page.evaluate(`globalThis.filmed = "data:image/png;base64,${picture.toString("base64")}"`);
  await button(nef.page, "Einsatz beitreten").click();
  await button(nef.page, "QR-Code scannen").click();
  assert.equal(await missionId(nef.page), id);
  assert.equal(await nef.page.evaluate("camera.active"), false);
});

test("the link in the QR code joins, and a code that the server does not know is questioned", async () => {
  const { id, code } = await seedFalseAlarm(stage().server);
  const { page } = await stage().crew("nef-1");
  await button(page, "Einsatz beitreten").click();
  await submitCode(page, randomCode());
  await page.getByText("Der Server kennt diesen Code noch nicht.").waitFor();
  await button(page, "Schließen").click();

  await page.goto("about:blank");
  await page.goto(`/#join=${code}`);
  assert.equal(await missionId(page), id);
  assert.ok(!page.url().includes(code));
});

async function startFor(page: Page, name: string): Promise<string> {
  const id = await startMission(page);
  await namePatient(page, name);
  return id;
}

test("row 15: two records of one patient are linked after a look at both, with what a third device sends later", async () => {
  const { server } = stage();
  const [rtw, nef] = await Promise.all([stage().crew("rtw-1"), stage().crew("nef-1", { viewport: PHONE })]);
  const [first, second] = await Promise.all([startFor(rtw.page, "Schmidt"), startFor(nef.page, "Schmitt")]);
  const codes = [await codeOf(rtw.page), await codeOf(nef.page)] as const;
  const third = new ScriptedDevice(server, "rtw-2", codes[0]).write(note("dritte Besatzung, erste Kennung"));
  await untilSynced(rtw.page);

  await toList(nef.page);
  await button(nef.page, "Einsatz beitreten").click();
  await submitCode(nef.page, codes[0]);
  await nef.page.getByRole("dialog").getByRole("button", { name: "Schmitt" }).click();
  await nef.page.getByRole("group", { name: "Unser Protokoll" }).getByText("Schmitt").waitFor();
  await nef.page.getByRole("group", { name: codes[0] }).getByText("Schmidt").waitFor();
  await nef.page.getByText("Verschieden: Nachname").waitFor();
  await assertAccessible(nef.page);
  assert.deepEqual(
    (await statusOf(server, first)).documents,
    [first],
    "nothing is linked before the person says so",
  );
  await button(nef.page, "Ja, verknüpfen").click();

  await rtw.page.getByText("1 Angabe ist strittig").waitFor();
  await third.sync();
  await new ScriptedDevice(server, "rtw-2", codes[1]).write(note("dritte Besatzung, zweite Kennung")).sync();
  for (const { page } of [rtw, nef]) {
    await untilNoteShown(page, "erste Kennung");
    await untilNoteShown(page, "zweite Kennung");
  }
  assert.deepEqual([await missionId(rtw.page), await missionId(nef.page)], [first, second]);
  assert.deepEqual(
    (await statusOf(server, first)).heads.toSorted(),
    (await statusOf(server, second)).heads.toSorted(),
  );

  await server.call("office", "DELETE", `/records/${first}/links/${second}`, {
    reason: "Es waren doch zwei Patienten",
  });
  await nef.page.getByRole("banner").getByText("Schmitt").waitFor();
  await reconnect(nef);
  await nef.page.reload();
  await untilSynced(nef.page);
  assert.deepEqual(
    (await statusOf(server, second)).documents,
    [second],
    "the device does not link them again",
  );
});

test("row 15: a proposed link is offered to the other crew, and holds only once they confirm", async () => {
  const { server } = stage();
  const other = new ScriptedDevice(server, "nef-1", randomCode()).write({ "patient/family-name": "Öztürk" });
  const { page } = await stage().crew("rtw-1");
  const [own, theirs] = [await startFor(page, "Öztürk"), await other.sync()];
  await untilSynced(page);
  await server.call("nef-1", "POST", `/records/${theirs}/links`, { record: own });
  await button(page, "Vergleichen").click();
  await page.getByRole("group", { name: "Das andere Protokoll" }).getByText("Öztürk").waitFor();
  assert.deepEqual((await statusOf(server, own)).documents, [own]);
  await button(page, "Ja, verknüpfen").click();
  await until("they are one record", async () => (await statusOf(server, own)).documents.length === 2);
});

test("a unit that joined by mistake leaves, offline too, and takes its entries along", async () => {
  const { server } = stage();
  const [rtw, nef] = await Promise.all([stage().crew("rtw-1"), stage().crew("nef-1")]);
  const id = await startFor(rtw.page, "Falsch");
  await untilSynced(rtw.page);
  const code = await codeOf(rtw.page);
  await joinByCode(nef.page, code);
  await saveNote(nef.page, "gehört zum anderen Patienten");
  await untilNoteShown(rtw.page, "gehört zum anderen Patienten");

  nef.network.cut();
  await saveNote(nef.page, "noch nicht gesendet");
  const moved = await leaveMission(nef.page);
  await nef.page.reload();
  await reconnect(nef);
  await untilSynced(nef.page);

  assert.deepEqual(await notesOn(server, moved), ["gehört zum anderen Patienten", "noch nicht gesendet"]);
  assert.ok((await entriesOn(server, moved)).every(({ unit }) => unit === "nef-1"));
  assert.deepEqual((await statusOf(server, id)).departed, ["nef-1"]);
  await rtw.page.getByText("gehört zum anderen Patienten").waitFor({ state: "detached" });
  await toList(nef.page);
  assert.equal(await nef.page.locator(".mission-card").count(), 1);

  // The vehicle's other tablet asks to come back, and is let in. This one must not walk out again.
  await server.call("nef-1", "POST", "/records", { code });
  await button(rtw.page, "Aufnehmen").click();
  await nef.page.getByRole("link", { name: "Falsch" }).waitFor();
  await untilSynced(nef.page);
  assert.deepEqual((await statusOf(server, id)).departed, []);
});

test("a unit that the office takes out is told, and can move its entries into a record of its own", async () => {
  const { server } = stage();
  const { id, code } = await seedFalseAlarm(server);
  const { page } = await stage().crew("nef-1");
  await joinByCode(page, code);
  await saveNote(page, "unser Befund");
  await untilSynced(page);
  await server.call("office", "DELETE", `/records/${id}/members/nef-1`, {
    reason: "Falscher Patient gescannt",
  });
  await button(page, "In eigenes Protokoll umziehen").click();
  await page.getByText("in einem eigenen Protokoll").waitFor();
  await untilSynced(page);
  assert.deepEqual(await notesOn(server, await missionId(page)), ["unser Befund"]);
  assert.deepEqual((await statusOf(server, id)).waiting, []);
});

test("a late join waits with its entries until a member admits it", async () => {
  const { server } = stage();
  const { id, code } = await seedFalseAlarm(server, { sign: true });
  const [rtw, nef] = await Promise.all([stage().crew("rtw-1"), stage().crew("nef-1")]);
  nef.network.cut();
  await joinByCode(nef.page, code);
  await saveNote(nef.page, "spät dazugekommen");
  await reconnect(nef);
  await nef.page.getByText("Wartet auf Aufnahme").waitFor();
  assert.deepEqual(await notesOn(server, id), []);

  await rtw.page.getByText("NEF 1 möchte beitreten").click();
  await button(rtw.page, "Aufnehmen").click();
  await untilSynced(nef.page);
  assert.deepEqual(await notesOn(server, id), ["spät dazugekommen"]);
  assert.equal((await statusOf(server, id)).state, "amended");
});

test("a further patient gets the order's alarm and a suffix, and nothing of the first patient", async () => {
  const { server } = stage();
  const { id } = await seedMission(server, "stemi");
  const { page } = await stage().crew("rtw-1", { viewport: PHONE });
  await page.getByRole("button", { name: "Weiterer Patient" }).click();
  const further = await missionId(page);
  await untilSynced(page);
  const values = new Map((await entriesOn(server, further)).map(({ path, value }) => [path, value]));
  assert.equal(values.get("unit/rtw-1/Primaerschluessel"), "26031001-01");
  assert.equal(values.get("unit/rtw-1/ZeitAlarm"), "2026-03-10T09:52:00+01:00");
  assert.deepEqual([...values.keys()].filter((path) => !path.startsWith("unit/")).sort(), [
    "name/staff/s-2",
    "patient/EinsatzArt",
    "patient/Einsatzort",
  ]);

  await toList(page);
  assert.equal(
    await page.getByRole("link", { name: "Patient 1 von 2" }).getAttribute("href"),
    `#/einsatz/${id}`,
  );
  assert.equal(
    await page.getByRole("link", { name: "Patient 2 von 2" }).getAttribute("href"),
    `#/einsatz/${further}`,
  );
  await assertAccessible(page);
});
