import assert from "node:assert/strict";
import { after, afterEach, before, test } from "node:test";
import type { Page } from "playwright-core";
import { PHONE, randomCode, reconnect, ScriptedDevice, seedMission, Stage } from "../harness/index.ts";
import {
  assertAccessibleByDayAndNight,
  button,
  DESK,
  dialog,
  download,
  fill,
  link,
  row,
  submit,
} from "./desk.ts";

const Grund = "Tablet defekt, telefonisch geklärt";

let stage: Stage;
before(async () => (stage = await Stage.start()));
afterEach(() => stage.clear());
after(() => stage.close());

async function openOffice(path = ""): Promise<Page> {
  return (await stage.visit(`/office/#token=${stage.server.access.office}&to=/${path}`, { viewport: DESK }))
    .page;
}

const card = (page: Page, title: string) =>
  page
    .locator(".record-state .card")
    .filter({ has: page.getByRole("heading", { name: title, exact: true }) });
const state = (page: Page, label: string) => page.locator(".page-head").getByText(label, { exact: true });
const numbered = (rtw: string) => ({ "unit/rtw-1/Primaerschluessel": rtw });

test("the office finds a record, reads it with its history, and downloads its export", async () => {
  const { id } = await seedMission(stage.server, "stemi", { sign: true });
  await seedMission(stage.server, "false-alarm");
  const page = await openOffice();
  await row(page, "26080207").getByText("unterschreiben").waitFor();
  await assertAccessibleByDayAndNight(page);

  await fill(page, { Auftragsnummer: "26031001" });
  await row(page, "26080207").waitFor({ state: "detached" });
  const exported = await (await stage.server.fetch("office", "GET", `/records/${id}/export`)).text();
  assert.equal((await download(page, button(row(page, "26031001"), "Export"))).text, exported);

  await link(page, "10.03.2026 09:52").click();
  await page.locator(".protocol").getByText("Müller-Lüdenscheidt").first().waitFor();
  await assertAccessibleByDayAndNight(page);
  assert.equal(JSON.parse((await download(page, button(page, "FHIR"))).text).resourceType, "Bundle");
  await page.emulateMedia({ media: "print" });
  assert.equal(await page.locator(".office-nav, .record-state").filter({ visible: true }).count(), 0);
  await page.emulateMedia({ media: "screen" });

  await link(page, "Änderungen").click();
  await page.getByText("17.04.1961").first().waitFor({ state: "attached" });
  await assertAccessibleByDayAndNight(page);
  await link(page, "Exporte").click();
  await row(page, "gültig").getByText("vorläufig").waitFor();
  assert.equal((await download(page, button(page, "Fassung 1"))).text, exported);
  await assertAccessibleByDayAndNight(page);
  await link(page, "Zugriffe").click();
  await row(page, "Unterschrieben").filter({ hasText: "Rainer Muster" }).waitFor();
  await row(page, "Exportiert").filter({ hasText: "Konto office" }).first().waitFor();
  await assertAccessibleByDayAndNight(page);
  await link(page, "Zur Arbeitsliste").click();
  assert.equal(await page.getByLabel("Auftragsnummer").inputValue(), "26031001");
});

test("for a crew that no longer can, the office settles a conflict and errors, and signs", async () => {
  const { id, devices } = await seedMission(stage.server, "polytrauma");
  const [rtw, nef] = [Object.values(devices).find(({ unit }) => unit !== "nef-1")!, devices["nef-1"]!];
  nef.write({ "patient/Geburtsdatum": "1990-01-02" });
  rtw.write({
    "patient/Geburtsdatum": "1990-02-01",
    "unit/nef-1/NotarztNachgefordert": null,
    "unit/nef-1/ZeitUebergabePatient": null,
  });
  for (const device of [nef, rtw]) await device.sync();

  const page = await openOffice(`records/${id}`);
  await button(page, /^Geburtsdatum/).click();
  await dialog(page)
    .getByRole("radio", { name: /02\.01\.1990/ })
    .check();
  await button(page, "Entscheiden").click();
  assert.ok(await dialog(page).isVisible(), "nothing happens without a reason");
  await submit(page, "Entscheiden", { Grund });

  await button(card(page, "NEF 1"), /nachgefordert/i).click();
  await dialog(page).getByRole("combobox").last().selectOption("02");
  await submit(page, "Eintragen");
  await button(card(page, "NEF 1"), /nachgefordert/i).waitFor({ state: "detached" });
  const handover = nef.entries.find(({ path }) => path === "unit/nef-1/ZeitUebergabePatient")!
    .value as string;
  await button(card(page, "NEF 1"), /Übergabe/)
    .first()
    .click();
  await dialog(page).locator("[type=datetime-local]").fill(handover.slice(0, 16));
  await submit(page, "Eintragen");
  await button(card(page, "NEF 1"), "Stellvertretend unterschreiben").click();
  await submit(page, "Unterschreiben");
  await card(page, "NEF 1").getByText(Grund).waitFor();

  await rtw.sign();
  await button(page, "Neu laden").click();
  await state(page, "abgeschlossen").waitFor();
  const { text } = await download(page, button(page, "Export"));
  assert.ok(
    text.includes("<Geburtsdatum>01-01-1990<") && text.includes(`<ZeitUebergabePatient>${handover}<`),
    text,
  );
  await link(page, "Zugriffe").click();
  await row(page, Grund).first().waitFor();
  assert.equal(await row(page, Grund).count(), 4);
});

test("the office mends a finding where it was measured, adds a missing one, and names the leading diagnosis", async () => {
  const lastly = { "unit/nef-1/Primaerschluessel": "1004", ...numbered("1005") };
  const { id, devices } = await seedMission(stage.server, "stemi", { lastly });
  const nef = devices["nef-1"]!;
  const edits: Record<string, unknown> = { "patient/leading-diagnosis": null };
  for (const { path, value } of nef.entries) {
    const { values, ...event } = (value ?? {}) as { values?: Record<string, unknown> };
    if (!values) continue;
    const mistyped = path === "event/e1" ? { Blutzuckerwert: "1420" } : {};
    edits[path] = { ...event, values: { ...values, NeurologischeAuffaelligkeiten: undefined, ...mistyped } };
  }
  await nef.write(edits).sync();

  const page = await openOffice(`records/${id}`);
  const error = (text: RegExp) => button(card(page, "NEF 1"), text);
  await error(/Blutzucker/).click();
  await dialog(page)
    .getByLabel(/^Blutzucker/)
    .fill("1240");
  await fill(dialog(page), { Grund });
  await button(page, "Eintragen").click();
  await dialog(page).getByRole("alert").getByText(/1240/).waitFor();
  await dialog(page)
    .getByLabel(/^Blutzucker/)
    .fill("124");
  await submit(page, "Eintragen");
  await error(/Blutzucker/).waitFor({ state: "detached" });
  await error(/Neurolog/).click();
  await button(dialog(page), "Sprachstörung").click();
  await submit(page, "Eintragen");
  await error(/Neurolog/).waitFor({ state: "detached" });
  await error(/Diagnose/).click();
  await submit(page, "Eintragen", { Führend: "stemi-vorderwand" });

  for (const device of Object.values(devices)) await device.sign();
  const exported = await (await stage.server.fetch("office", "GET", `/records/${id}/export`)).text();
  assert.match(exported, /<Blutzuckerwert>124</);
  assert.match(exported, /<NeurologischeAuffaelligkeiten>03</);
  assert.equal(/<Diagnose>(\d+)</.exec(exported)?.[1], "1203");
});

test("what a crew wrote while the office's page was open becomes a conflict, and is not overwritten", async () => {
  const { id, devices } = await seedMission(stage.server, "false-alarm", { lastly: numbered("1001") });
  const page = await openOffice(`records/${id}`);
  await button(page, "Angabe ändern").click();
  await devices["rtw-1"]!.write({ "patient/Einsatzort": "03" }).sync();
  await submit(page, "Eintragen", { Feld: "Einsatzort", "Art des Einsatzortes": "05", Grund });
  await card(page, "1 Widerspruch")
    .getByText(/Arbeitsplatz/)
    .waitFor();
});

test("the office admits a late unit, takes the join back, and erases the record", async () => {
  const { id, code } = await seedMission(stage.server, "false-alarm", {
    sign: true,
    lastly: numbered("1002"),
  });
  await stage.server.call("nef-1", "POST", "/records", { code });
  const statusFor = async (who: string) => (await stage.server.fetch(who, "GET", `/records/${id}`)).status;
  const page = await openOffice("records?state=to-do");
  await row(page, "1 Anfrage freigeben").getByRole("link").click();
  await button(card(page, "NEF 1 möchte beitreten"), "Freigeben").click();
  await submit(page, "Freigeben", { Grund });
  await card(page, "NEF 1").waitFor();
  assert.equal(await statusFor("nef-1"), 200);

  await link(page, "Eingriffe").click();
  await assertAccessibleByDayAndNight(page);
  await button(page, "Beitritt zurücknehmen: NEF 1").click();
  await submit(page, "Zurücknehmen", { Grund });
  await state(page, "abgeschlossen").waitFor();
  assert.equal(await statusFor("nef-1"), 404);

  await button(page, "Protokoll löschen").click();
  assert.ok(await button(page, "Endgültig löschen").isDisabled());
  await dialog(page).getByRole("checkbox").check();
  await submit(page, "Endgültig löschen", { Grund: "Übungseinsatz" });
  await page.getByRole("heading", { name: "Arbeitsliste" }).waitFor();
  assert.notEqual(await statusFor("office"), 200);
  await link(page, "Zugriffsprotokoll").click();
  await fill(page, { Was: "erase" });
  await row(page, "Grund: Übungseinsatz").waitFor();
});

test("the office sees who a proposed link is about, approves it, and takes it back", async () => {
  const start = (unit: string, name: string) =>
    new ScriptedDevice(stage.server, unit, randomCode()).write({ "patient/family-name": name }).sync();
  const [own, other] = [await start("rtw-2", "Erster"), await start("nef-1", "Zweiter")];
  await stage.server.call("nef-1", "POST", `/records/${other}/links`, { record: own });
  const page = await openOffice(`records/${own}`);
  await card(page, "Derselbe Patient?").getByText("Zweiter").waitFor();
  await button(page, "Freigeben").click();
  await submit(page, "Freigeben", { Grund });
  await card(page, "1 Widerspruch")
    .getByText(/Erster.*oder Zweiter/)
    .waitFor();

  await link(page, "Eingriffe").click();
  await button(page, "Verknüpfung lösen").click();
  await submit(page, "Lösen", { Grund });
  await page.getByText("mit keinem anderen verknüpft").waitFor();
  assert.equal((await stage.server.fetch("nef-1", "GET", `/records/${own}`)).status, 404);
});

test("a change that the server refused shows in the list and beside the protocol", async () => {
  const { devices } = await seedMission(stage.server, "false-alarm", { lastly: numbered("1006") });
  await assert.rejects(
    devices["rtw-1"]!.write({ "patient/contact": "x".repeat(300_000), "patient/city": "Musterstadt" }).sync(),
  );
  const page = await openOffice();
  await row(page, "1 Änderung abgewiesen").getByRole("link").click();
  await card(page, "Abgewiesene Änderungen")
    .getByText(/^RTW 1/)
    .click();
  await card(page, "Abgewiesene Änderungen").getByText("Wohnort: Musterstadt").waitFor();
});

test("a question appears on the tablet, and an answer given offline reaches the office as plain text", async () => {
  const { id } = await seedMission(stage.server, "false-alarm", { sign: true, lastly: numbered("1003") });
  const crew = await stage.crew("rtw-1", { viewport: PHONE });
  const page = await openOffice(`records/${id}`);
  await button(page, "Besatzung fragen").click();
  await submit(page, "Senden", { Frage: "Wer hat <b>abbestellt</b>?" });

  await crew.page.getByText("Wer hat <b>abbestellt</b>?").waitFor();
  await link(crew.page, "Zum Einsatz").waitFor();
  crew.network.cut();
  await button(crew.page, "Antworten").click();
  await submit(crew.page, "Antwort senden", { Antwort: "Die <i>Polizei</i>." });
  await crew.page.getByText("wartet auf Netz").waitFor();
  await reconnect(crew);

  await card(page, "Rückfragen").getByText("Die <i>Polizei</i>.").waitFor();
  await crew.page.getByText(/Rückfrage der Verwaltung|wartet auf Netz/).waitFor({ state: "detached" });
  await button(page, "Erledigt").click();
  await card(page, "Rückfragen").getByText("erledigt", { exact: true }).waitFor();
});

test("the pages for master data and access pass axe, and fit a phone", async () => {
  const page = await openOffice();
  for (const name of [
    "Wachen",
    "Fahrzeuge",
    "Personal",
    "Kliniken",
    "Geräte",
    "Konten",
    "Zugriffsprotokoll",
  ]) {
    await link(page, name).click();
    await page.getByRole("table", { name }).waitFor();
    await assertAccessibleByDayAndNight(page);
    await page.setViewportSize(PHONE);
    assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), PHONE.width, name);
    await page.setViewportSize(DESK);
  }
});
