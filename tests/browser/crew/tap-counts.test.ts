import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { after, afterEach, before, test } from "node:test";
import type { DeviceSetup } from "../../../web/src/generated/DeviceSetup.ts";
import { Tablet } from "./tablet.ts";
import { PHONE, reconnect, REPOSITORY, Stage, until, untilSynced } from "../harness/index.ts";

/** The counts in docs/contributors/crew-app.md. A change that costs a tap has to say so there. */
const MOST_TAPS = { ambulance: 46, physician: 44, falseAlarm: 8 };

let stage: Stage;
before(async () => (stage = await Stage.start()));
afterEach(() => stage.clear());
after(() => stage.close());

async function assertExport(id: string, mission: string) {
  const response = await until("there is an export", async () => {
    const answer = await stage.server.fetch("office", "GET", `/records/${id}/export`);
    return answer.ok ? answer : undefined;
  });
  const elements = (xml: string) => xml.trim().split(/(?<=>)\s*(?=<)/);
  const expected = await readFile(join(REPOSITORY, "tests/fixtures/missions", `${mission}.xml`), "utf8");
  assert.deepEqual(elements(await response.text()), elements(expected));
}

const march10 = (time: string) => `2026-03-10T${time}:00+01:00`;

async function status(crew: Tablet, times: Record<string, string>) {
  for (const [label, time] of Object.entries(times)) {
    await crew.at(march10(time));
    await crew.status(label).click();
    await crew.page.locator(".toast", { hasText: time }).waitFor();
  }
}

async function ambulanceOnScene(rtw: Tablet) {
  await status(rtw, { Alarmiert: "09:52" });
  await rtw.type("Auftragsnummer", "26031001");
  await rtw.choose("EinsatzArt", "Primäreinsatz");
  await rtw.choose("Einsatzort", "Wohnung");
  await status(rtw, { Ausgerückt: "09:53", "Vor Ort": "09:59", "Beim Pat.": "10:00" });

  await rtw.at(march10("10:02"));
  await rtw.quick("Befund");
  await rtw.keys("95");
  await rtw.tap("Auslassen");
  await rtw.keys("108 93 22 8 142");
  for (const finding of [
    "unauffällige Spontanatmung",
    "Sinusrhythmus",
    "Infarkt-EKG/STEMI",
    "Wach, GCS 15, kein Defizit",
    "Kaltschweißigkeit",
  ]) {
    await rtw.tap(finding, rtw.sheet);
  }
  await rtw.save();
  await rtw.choose("NotarztNachgefordert", "Ja");

  await rtw.at(march10("10:05"));
  await rtw.quick("Maßnahme");
  for (const measure of ["12-Kanal-EKG", "PVK gelegt", "Oberkörperhochlagerung"])
    await rtw.tap(measure, rtw.sheet);
  await rtw.save();
  await rtw.at(march10("10:07"));
  await rtw.drug("Acetylsalicylsäure", "250", "mg");
  await rtw.save();
  const code = await rtw.showCode();

  await rtw.step("Patient");
  await rtw.type("Nachname", "Müller-Lüdenscheidt", "Jörg", "17041961");
  await rtw.choose("Geschlecht", "männlich");
  await rtw.choose("Symptombeginn", "Uhrzeit");
  await rtw.keys("920");
  await rtw.save("09:20 übernehmen");
  await rtw.step("Befunde");
  await rtw.diagnose("acs", "ACS");
  return code;
}

async function physicianOnScene(nef: Tablet) {
  await status(nef, { Alarmiert: "10:03", Ausgerückt: "10:04", "Vor Ort": "10:11", "Beim Pat.": "10:12" });
  await nef.type("Auftragsnummer", "26031002");
  await nef.choose("NotarztNachgefordert", "Ja");

  await nef.at(march10("10:13"));
  await nef.quick("Befund");
  await nef.keys("105");
  await nef.tap("Auslassen");
  await nef.keys("102");
  await nef.tap(/^Schmerz/, nef.sheet);
  await nef.keys("7");
  await nef.tap("ängstlich");
  await nef.save();

  await nef.at(march10("10:15"));
  await nef.drug("Morphin", "30", "mg");
  await nef.save();
  await nef.at(march10("10:16"));
  await nef.drug("UF Heparin", "5000", "IE");
  await nef.save();

  await nef.step("Patient");
  await nef.type("Geburtsdatum", "14071961");
  await nef.choose("Geschlecht", "männlich");
  await nef.step("Befunde");
  await nef.diagnose("stemi vorder", "STEMI Vorderwand");
}

test("the STEMI mission, documented on two phones from alarm to both signatures, gives its export", async (t) => {
  const rtw = await Tablet.of(stage, "rtw-1", { viewport: PHONE, clock: march10("09:52") });
  const nef = await Tablet.of(stage, "nef-1", { viewport: PHONE, clock: march10("10:03") });
  const { hospitals } = await stage.server.call<DeviceSetup>("rtw-1", "GET", "/device");
  const hospital = hospitals.find(({ nummer_zk }) => nummer_zk === "000001234");
  assert.ok(hospital);

  for (const { seat } of [rtw, nef]) seat.network.cut();
  await nef.join(await ambulanceOnScene(await rtw.start()));
  await physicianOnScene(nef);
  for (const { seat } of [rtw, nef]) await reconnect(seat);

  await rtw.tap("Klären");
  await rtw.tap(/^17\.04\.1961/, rtw.sheet);
  await rtw.step("Übergabe");
  await rtw.choose("RDVersorgung", "Transport mit Notarzt (bodengebunden)");
  await rtw.choose("NummerZK", hospital.name);
  await rtw.choose("AnmeldungPatient", "Ja");
  await status(rtw, { Transport: "10:24", "Am Ziel": "10:39" });

  await nef.at(march10("10:42"));
  await nef.tap("führend: STEMI Vorderwand");
  await nef.step("Therapie");
  await nef.tap(/Morphin.*30\smg/, nef.main);
  await nef.keys("3");
  await nef.save();

  await nef.step("Übergabe");
  await nef.main.getByText("ab 10:24, an 10:39").waitFor();
  await nef.tap("Übernehmen");
  await nef.tap("Werte prüfen und bestätigen");
  await nef.keys("125");
  await nef.tap("Auslassen");
  await nef.keys("88 97 16 3");
  await nef.tap(/^Neu untersucht, unverändert/);
  await nef.save("Bestätigen");
  await status(nef, { Übergeben: "10:44" });
  await nef.choose("OrtPatUeberg", "Herzkatheterlabor (HKL)");
  await nef.choose("PersPatUeberg", "Arzt");
  await untilSynced(nef.page);

  await nef.step("Abschluss");
  await nef.sign();
  await rtw.step("Abschluss");
  await rtw.sign();
  await assertExport(rtw.recordId, "stemi");
  const morphine = (await nef.storedEvents()).filter(({ term }) => term === "morphin");
  assert.deepEqual(morphine, [
    { kind: "drug", at: march10("10:15"), term: "morphin", dose: "3", dose_unit: "mg", route: "iv" },
  ]);

  const [ambulance, physician] = [await rtw.counts(), await nef.counts()];
  t.diagnostic(`RTW: ${JSON.stringify(ambulance)}, NEF: ${JSON.stringify(physician)}`);
  assert.ok(ambulance.taps <= MOST_TAPS.ambulance, `The ambulance took ${ambulance.taps} taps.`);
  assert.ok(physician.taps <= MOST_TAPS.physician, `The physician took ${physician.taps} taps.`);
});

test("a false alarm takes at most 8 taps from the list of missions to signed", async (t) => {
  const rtw = await Tablet.of(stage, "rtw-1", { viewport: PHONE, clock: "2026-08-02T13:10:00+02:00" });
  await rtw.start();
  await rtw.status("Alarmiert").click();
  await rtw.type("Auftragsnummer", "26080207");
  await rtw.choose("EinsatzArt", "Primäreinsatz");
  await rtw.choose("Einsatzort", "öffentlicher Raum");
  await rtw.choose("NotarztNachgefordert", "Nein");
  await rtw.tap("Kein Patient vorgefunden");
  await rtw.sign();

  await assertExport(rtw.recordId, "false-alarm");
  const { taps } = await rtw.counts();
  t.diagnostic(`${taps} taps`);
  assert.ok(taps <= MOST_TAPS.falseAlarm, `It took ${taps} taps.`);
});
