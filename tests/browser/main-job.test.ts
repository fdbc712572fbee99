import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import { after, before, test } from "node:test";
import { Tablet } from "./crew/tablet.ts";
import { PHONE, reconnect, Stage, syncState, until, untilSynced } from "./harness/index.ts";

let stage: Stage;
before(async () => (stage = await Stage.start()));
after(() => stage.close());

async function takeTheAlarm(crew: Tablet, orderNumber: string) {
  await crew.type("Auftragsnummer", orderNumber);
  await crew.choose("NotarztNachgefordert", "Ja");
  await crew.tap("Alarm: Jetzt");
  await crew.tap("Beim Patienten: Jetzt");
}

test("two crews document one patient offline, settle their conflict and sign, and the office downloads one export", async () => {
  const rtw = await Tablet.of(stage, "rtw-1", { viewport: PHONE });
  const nef = await Tablet.of(stage, "nef-1");
  const crews = [rtw, nef];

  await rtw.start();
  await takeTheAlarm(rtw, "4711");
  await rtw.choose("EinsatzArt", "Primäreinsatz");
  const code = await rtw.showCode();
  await untilSynced(rtw.page);
  await nef.join(code);
  await nef.field("EinsatzArt").getByRole("button", { pressed: true }).waitFor();

  // Both lose the network, and go on.
  for (const { seat } of crews) seat.network.cut();
  await rtw.step("Patient");
  await rtw.type("Nachname", "Müller-Lüdenscheidt", "Jörg", "17.04.1961");
  await rtw.choose("Geschlecht", "männlich");
  await rtw.quick("Befund");
  await rtw.keys("95 60 108 93");
  await rtw.tap("Wach, GCS 15, kein Defizit");
  await rtw.save();

  await takeTheAlarm(nef, "4712");
  await nef.step("Patient");
  await nef.type("Geburtsdatum", "14071961");
  await nef.step("Befunde");
  await nef.diagnose("vorderwand", "STEMI Vorderwand");
  await nef.drug("Morphin", "3", "mg");
  await nef.save();

  // A reload without the network loses nothing, and the app says what is unsent.
  for (const { page } of crews) {
    await page.reload();
    await page.locator('[data-sync="offline"]').waitFor();
    assert.ok(Number(await syncState(page).getAttribute("data-unsent")) > 0);
  }
  assert.equal(await rtw.page.getByLabel("Geburtsdatum").inputValue(), "17.04.1961");
  await nef.step("Therapie");
  await nef.button(/Morphin.*3\smg/, nef.main).waitFor();

  // The network is back. Both see both dates of birth, and one decides.
  for (const { seat } of crews) await reconnect(seat);
  await nef.step("Patient");
  const disputeOn = ({ page }: Tablet) => page.getByRole("group", { name: "Strittig: Geburtsdatum" });
  for (const crew of crews)
    assert.match(await disputeOn(crew).innerText(), /^(?=.*17\.04\.1961)(?=.*14\.07\.1961)/s);
  await rtw.tap(/^17\.04\.1961/, disputeOn(rtw));
  await disputeOn(nef).waitFor({ state: "detached" });
  assert.equal(await nef.page.getByLabel("Geburtsdatum").inputValue(), "17.04.1961");

  // The app lists what MIND still needs, and a tap leads to it.
  await rtw.step("Abschluss");
  assert.ok(await rtw.button("Unterschreiben").isDisabled());
  await rtw.tap(/^Lagerung und Rettungstechnik/);
  await rtw.tap("Oberkörperhochlagerung", rtw.sheet);
  await rtw.save();
  await rtw.choose("SymptombeginnVor24h", "unbekannt");
  await rtw.choose("RDVersorgung", "Transport mit Notarzt (bodengebunden)");
  await rtw.choose("AnmeldungPatient", "Ja");

  await nef.step("Übergabe");
  await nef.tap("Übernehmen");
  await nef.field("NummerZK").getByRole("button").first().click();
  await nef.tap("Übergeben um: Jetzt");
  await nef.choose("OrtPatUeberg", "Herzkatheterlabor (HKL)");
  await nef.choose("PersPatUeberg", "Arzt");
  await untilSynced(nef.page);

  await nef.step("Abschluss");
  await until("the ambulance has the destination", async () =>
    (await rtw.main.innerText()).includes("Zielklinik"),
  );
  for (const crew of crews) await crew.sign();
  const status = () => stage.server.call<{ state: string }>("office", "GET", `/records/${rtw.recordId}`);
  await until("the record is final", async () => (await status()).state === "final");

  const { page: office } = await stage.account("office");
  const download = office.waitForEvent("download");
  await office
    .getByRole("row", { name: /4711/ })
    .getByRole("button", { name: /Export/ })
    .click();
  const xml = await readFile(await (await download).path(), "utf8");

  const all = (element: string) =>
    [...xml.matchAll(new RegExp(`<${element}>(.*?)<`, "g"))].map(([, text]) => text);
  assert.deepEqual(all("Protokolltyp"), ["NA", "RD"]);
  assert.deepEqual(all("Primärschlüssel"), ["4712", "4711"]);
  assert.deepEqual(all("Geburtsdatum"), ["01-04-1961", "01-04-1961"]);
  assert.deepEqual(all("SystolischerBlutdruck1"), ["095", "095"]);
  assert.deepEqual(all("Medikament"), ["1099", "1099"]);
  assert.deepEqual(all("Diagnose"), ["1203", "1203"]);
  assert.doesNotMatch(xml, /Müller|Jörg/);
});
