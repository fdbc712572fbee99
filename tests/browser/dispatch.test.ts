import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { after, afterEach, before, test } from "node:test";
import type { Page } from "playwright-core";
import { formatClock } from "../../web/src/time/format.ts";
import { Tablet } from "./crew/tablet.ts";
import { button, inspect, submit } from "./dispatch/steps.ts";
import { PHONE, reconnect, REPOSITORY, ScriptedDevice, Stage, until, untilSynced } from "./harness/index.ts";

let stage: Stage;
before(async () => (stage = await Stage.start()));
afterEach(() => stage.reset());
after(() => stage.close());

const minutesAgo = (minutes: number) =>
  formatClock(Date.now() - minutes * 60_000, "Europe/Berlin").slice(0, 5);
const key = ({ page }: Tablet, name: string) => page.locator(".cpr-key", { hasText: new RegExp(`^${name}`) });

async function alarm(centre: Page, unit: string, orderNumber: string) {
  await button(centre, "Fahrzeug alarmieren").click();
  await centre.getByLabel("Fahrzeug", { exact: true }).selectOption(unit);
  await centre.getByLabel("Auftragsnummer").fill(orderNumber);
  await centre.getByLabel("Alarmzeit").fill(minutesAgo(11));
  await submit(centre, "Alarmieren");
}

async function announce(keyword: string, units: string[]) {
  const put = (path: string, body: unknown) =>
    stage.server.call("dispatch", "PUT", `/dispatch/missions/77${path}`, body);
  await put("", { keyword, called_at: new Date().toISOString() });
  for (const unit of units) await put(`/units/${unit}`, { order_number: `77-${unit}` });
}

test("an A1-REA alarm with telephone CPR goes through both crews to the MIND export and the register", async () => {
  const rtw = await Tablet.of(stage, "rtw-1", { viewport: PHONE });
  const nef = await Tablet.of(stage, "nef-1");
  const crews = [rtw, nef];
  const { page: centre } = await stage.account("dispatch");

  await button(centre, "Neuer Einsatz").click();
  await centre.getByLabel("Stichwort oder Alarmtext").fill("atemstillstand first");
  await button(centre, /^A1-REA/).click();
  await centre.getByLabel("Einsatznummer", { exact: true }).fill("26/0815");
  await centre.getByLabel("Zeit des Notrufs").fill(minutesAgo(12));
  await centre.getByLabel("Einsatzadresse").fill("Musterstadt, Marktplatz 1");
  await centre.getByLabel("Meldung").fill("Person leblos, vitalbedroht");
  await inspect(centre, "new-mission");
  await submit(centre, "Einsatz anlegen");
  await centre.getByText("noch kein Notarzt alarmiert").waitFor();
  await alarm(centre, "rtw-1", "4711");
  await alarm(centre, "nef-1", "4712");
  for (const unit of ["RTW 1", "NEF 1"]) {
    for (const status of [3, 4]) await button(centre, `${unit}, Status ${status}: jetzt`).click();
  }

  await button(centre, "Telefonreanimation").click();
  const question = (name: RegExp) => centre.getByRole("group", { name });
  await button(question(/^Telefonanleitung/), "Nein").click();
  await button(question(/^Anruferbedingter/), "Sprachbarriere").click();
  await button(question(/^Telefonanleitung/), "Ja").click();
  await button(question(/^Anleitung komplett/), "Ja").click();
  await button(question(/^Laienreanimation/), "Nur Herzdruckmassage").click();
  assert.doesNotMatch(await centre.getByRole("dialog").innerText(), /Version|Anruferbedingt/);
  await centre.getByLabel("Ende der Anleitung").fill(minutesAgo(20));
  await button(centre, "Speichern").click();
  await centre
    .getByText(/muss nach dem Notruf/)
    .first()
    .waitFor();
  await inspect(centre, "telephone-cpr");
  const instructionsEnded = minutesAgo(3);
  await centre.getByLabel("Ende der Anleitung").fill(instructionsEnded);
  await submit(centre, "Speichern");
  await button(centre, "Telefonreanimation erfasst").waitFor();
  await inspect(centre, "control-centre");

  // Nothing to scan: the record is on both lists, filled in.
  for (const crew of crews) {
    await crew.page.getByRole("link", { name: /Reanimation · Musterstadt, Marktplatz 1/ }).click();
    await crew.step("Alarm");
    await crew.main.getByText("angeleitet", { exact: true }).waitFor();
    assert.match(
      await crew.main.innerText(),
      /A1-REA[^]*mit Notarzt[^]*26\/0815[^]*Lebensgefahr wird vermutet/,
    );
    await crew.tap("Beim Patienten: Jetzt");
  }
  assert.equal(rtw.recordId, nef.recordId);
  assert.equal(await nef.page.getByLabel("Auftragsnummer").inputValue(), "4712");
  await inspect(rtw.page, "crew-alarm");

  for (const crew of crews) await crew.open(crew.recordId, "reanimation");
  for (const name of ["Herzdruckmassage", "VF", "Schock", "SGA"]) await key(rtw, name).click();
  await key(nef, "Schock").getByText("1×").waitFor();
  for (const name of ["Adrenalin", "ROSC"]) await key(nef, name).click();
  await nef.choose("ZCKB", "Ersthelfer");
  await nef.choose("URKRSTST", "kardial");
  await nef.choose("KHAUF", /mit ROSC/);
  for (const { page } of crews) await untilSynced(page);

  // What else MIND needs is entered as in any mission, which main-job.test.ts does through the screens.
  const [{ code = "" } = {}] = await stage.server.call<{ code?: string }[]>(
    "nef-1",
    "GET",
    "/device/records",
  );
  const at = new Date().toISOString();
  const values = { Bewusstsein: "05", GlasgowComaScale: "3", NeurologischeAuffaelligkeiten: ["99"] };
  await new ScriptedDevice(stage.server, "nef-1", code)
    .write({
      "event/findings": { kind: "findings", at, values },
      "event/position": { kind: "measure", at, field: "LagTrans", code: "02" },
      "patient/Diagnose/herz-kreislauf-stillstand": true,
      "patient/SymptombeginnVor24h": "01",
      "patient/RDVersorgung": "03",
      "patient/AnmeldungPatient": "01",
      "patient/NummerZK": "000001234",
      "unit/nef-1/ZeitUebergabePatient": at,
      "unit/nef-1/OrtPatUeberg": "02",
      "unit/nef-1/PersPatUeberg": "01",
    })
    .sync();
  for (const crew of crews) await crew.step("Abschluss");
  for (const crew of crews) await crew.sign();

  const xml = await until("the record is exported", async () => {
    const response = await stage.server.fetch("office", "GET", `/records/${rtw.recordId}/export`);
    return response.ok ? response.text() : undefined;
  });
  const all = (element: string) =>
    [...xml.matchAll(new RegExp(`<${element}>(.*?)<`, "g"))].map(([, text]) => text).join();
  assert.deepEqual(
    ["Primärschlüssel", "EinsatzArt", "NotarztNachgefordert", "Reanimationssituation", "ZCDEFI", "ROSC"].map(
      all,
    ),
    ["4712,4711", "01,01", "02,02", "01,01", "04,04", "02,02"],
  );

  const { page: office } = await stage.account("office");
  await office.getByRole("link", { name: "Reanimationen" }).click();
  await office.getByRole("row", { name: /4711.*abgeschlossen/ }).waitFor();
  for (const step of [
    "Kreislaufstillstand",
    "Schockbarer Rhythmus",
    "Telefonisch angeleitet",
    "Aufnahme mit ROSC",
  ]) {
    assert.equal(
      await office.getByRole("group", { name: step, exact: true }).locator("strong").innerText(),
      "1",
      step,
    );
  }
  await inspect(office, "register");
  const download = office.waitForEvent("download");
  await button(office, "CSV für das Register").click();
  const [header = [], ...rows] = (await readFile(await (await download).path(), "utf8"))
    .trim()
    .split("\r\n")
    .map((line) => line.replace(/["=]/g, "").split(";"));
  const columns = ["Einsatznummer", "QMTEL", "TCPRANRUF", "TCPRZENDE", "TCPRLAIE", "ZCKB", "ROSC", "KHAUF"];
  assert.deepEqual(
    rows.map((row) => columns.map((column) => row[header.indexOf(column)])),
    [["26/0815", "01", "", instructionsEnded, "01", "01", "02", "02"]],
  );
  assert.doesNotMatch(await centre.getByRole("main").innerText(), /ROSC|Adrenalin|stillstand/);
});

test("offline, a crew searches keywords and starts missions from alarm texts, readable or not", async () => {
  const { page: office } = await stage.account("office");
  await office.getByRole("link", { name: "Stichworte" }).click();
  await button(office, "Katalog importieren").click();
  await office.getByLabel("Datei").setInputFiles(join(REPOSITORY, "tests/fixtures/dispatch/keywords.xlsx"));
  await office.getByLabel("Name", { exact: true }).fill("Musterkreis");
  await office.getByLabel("Herkunft").fill("erfunden");
  await office.getByText("4 Stichworte gelesen.").waitFor();
  await inspect(office, "catalogue-import");
  await submit(office, "Importieren");
  await office.getByRole("row", { name: /Musterkreis erfunden 4/ }).waitFor();
  await inspect(office, "catalogues");

  const rtw = await Tablet.of(stage, "rtw-1", { viewport: PHONE });
  const field = rtw.page.getByLabel("Stichwort oder Alarmtext");
  await rtw.tap("Alarmtext einfügen");
  await field.fill("notarzt prüfen");
  await rtw.button(/^RD 1\+/).waitFor();
  rtw.seat.network.cut();
  await rtw.page.reload();

  await rtw.tap("Alarmtext einfügen");
  await field.fill("brustschmerz");
  await rtw
    .button(/^RD-10D4 · Brustschmerzen-Kaltschweißig/)
    .or(rtw.button(/^Weitere anzeigen/))
    .first()
    .waitFor();
  await inspect(rtw.page, "keyword-search");
  await field.fill("d1 – verleg (Tragstuhl) 77: KH Hall —> Klinik Innsbruck");
  await inspect(rtw.page, "pasted-alarm");
  await rtw.tap("Einsatz beginnen");
  await rtw
    .field("EinsatzArt")
    .getByRole("button", { name: "disponible Verlegung", pressed: true })
    .waitFor();
  assert.match(await rtw.main.innerText(), /D1-VERLEG[^]*ohne Notarzt[^]*KH Hall[^]*Klinik Innsbruck/);
  const transfer = rtw.recordId;

  await rtw.page.evaluate(() => (location.hash = ""));
  await rtw.tap("Alarmtext einfügen");
  await field.fill("<b>Person</b> unter Zug");
  await rtw.tap("Einsatz beginnen");
  await rtw.main.getByText("<b>Person</b> unter Zug").waitFor();
  await rtw.tap("Alarm ändern");
  await field.fill("rd 29 d 2 t");
  await rtw.save();
  assert.match(await rtw.main.innerText(), /RD-29D2t[^]*unter Zug/);

  // The control centre had announced the first of them too.
  await announce("D1-VERLEG", ["rtw-1"]);
  await reconnect(rtw.seat);
  await rtw.open(transfer, "alarm");
  await rtw.page.getByText("Derselbe Patient?").waitFor();
  await inspect(rtw.page, "link-offer");
});

test("a second ambulance is shown the alarm, and chooses a patient of its own", async () => {
  const second = await Tablet.of(stage, "rtw-2", { viewport: PHONE });
  await announce("A2-VERKEHR Zirl, B171", ["rtw-1", "nef-1", "rtw-2"]);
  await second.button(/^Zu Patient 1.*RTW 1, NEF 1/).waitFor();
  await inspect(second.page, "patient-choice");
  await second.tap(/^Eigener Patient/);
  await second.main.getByText("Zirl, B171").waitFor();
  await until(
    "the order number is there",
    async () => (await second.page.getByLabel("Auftragsnummer").inputValue()) === "77-rtw-2",
  );

  const nef = await Tablet.of(stage, "nef-1");
  await nef.page.getByRole("link", { name: /Verkehrsunfall/ }).click();
  assert.notEqual(nef.recordId, second.recordId);
  await nef.tap("Anderen Patienten des Einsatzes mitversorgen");
  await nef.tap(/^Zu Patient 2.*RTW 2/);
  await until(
    "the physician has a key for the second patient",
    async () => (await second.stored()).get("dispatch/nef-1/Primaerschluessel") === "77-nef-1-01",
  );
});
