/** The hospital's board, as a trauma room sees and hears it. */

import assert from "node:assert/strict";
import { after, afterEach, before, test } from "node:test";
import type { BrowserContext, Locator } from "playwright-core";
import type { PatientSummary } from "../../web/src/generated/PatientSummary.ts";
import { button, inspect } from "./dispatch/steps.ts";
import { PHONE, randomCode, ScriptedDevice, Stage, until } from "./harness/index.ts";

const WALL = { width: 1600, height: 1000 };

let stage: Stage;
before(async () => (stage = await Stage.start()));
afterEach(() => stage.reset());
after(() => stage.close());

const ago = (minutes: number) => new Date(Date.now() - minutes * 60_000).toISOString();
const findings = (minutes: number, values: object) => ({ kind: "findings", at: ago(minutes), values });
const cpr = (minutes: number, step: string) => ({ kind: "cpr", at: ago(minutes), step });
const note = (minutes: number, topic: string, text: string) => ({
  kind: "note",
  at: ago(minutes),
  topic,
  text,
});
const measure = (minutes: number, field: string, code: string) => ({
  kind: "measure",
  at: ago(minutes),
  field,
  code,
});
const drug = (minutes: number, term: string, dose: string, dose_unit: string) => ({
  kind: "drug",
  at: ago(minutes),
  term,
  dose,
  dose_unit,
  route: "iv",
});

async function announce(rtw: Record<string, unknown>, nef?: Record<string, unknown>, note?: string) {
  const code = randomCode();
  const first = new ScriptedDevice(stage.server, "rtw-1", code);
  const id = await first
    .write({ "patient/family-name": "Beispiel", "unit/rtw-1/ZeitAlarm": ago(45), ...rtw })
    .sync();
  if (nef) await new ScriptedDevice(stage.server, "nef-1", code).write(nef).sync();
  const arrival = { hospital: "klinikum", arrival_at: ago(-12), note };
  await stage.server.call("rtw-1", "PUT", `/records/${id}/pre-notification`, arrival);
  return id;
}

const shown = async (part: Locator) => (await part.innerText()).replaceAll(/\s+/g, " ");

/** Also holds the card to the summary, and has axe look at it. */
async function cardOf(id: string, name: string) {
  const { page } = await stage.account("hospital", { viewport: WALL });
  const card = page.getByRole("article");
  await button(page, "Ton einschalten").click();
  const { sections } = await stage.server.call<PatientSummary>("office", "GET", `/records/${id}/summary`);
  const lines = sections.flatMap((section) => section.lines).filter(({ identifying }) => !identifying);
  const assertShows = (text: string, wanted: typeof lines) => {
    // The head says these two by "ca." and by its choice of diagnosis.
    const parts = wanted.flatMap(({ value, note }) =>
      ["geschätzt", "führend"].includes(note) ? value : [value, note],
    );
    for (const part of parts) assert.ok(text.includes(part), `${part} is not in ${text}`);
  };
  const text = await shown(card);
  assertShows(
    text,
    lines.filter(({ rank }) => rank === "vital"),
  );
  await inspect(page, `board-${name}`);
  await card.getByText(/^Mehr: /).click();
  assertShows(await shown(card), lines);
  assert.doesNotMatch(await shown(page.getByRole("main")), /Beispiel\b(?<!\w+ Beispiel)/);
  await page.setViewportSize(PHONE);
  assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), PHONE.width);
  return { card, text };
}

test("a stroke on waking shows its urgency, its onset, its deficits and the alerts", async () => {
  const id = await announce(
    {
      "patient/Geschlecht": "02",
      "patient/Geburtsdatum": "1948-02-03",
      "patient/Diagnose/schlaganfall": true,
      "patient/urgency": "immediate",
      "patient/weight": "68",
      "patient/naca": "4",
      "patient/SymptombeginnVor24h": "01",
      "patient/onset": "last-seen-well",
      "patient/last-seen-well": ago(480),
      "patient/Einsatzbesonderheiten/15": true,
      "event/a": findings(25, {
        SystolischerBlutdruck: "205",
        "diastolic-pressure": "110",
        Herzfrequenz: "88",
        Sauerstoffsaettigung: "96",
        Blutzuckerwert: "118",
        EKGBefund: ["02"],
      }),
      "event/b": findings(8, { GlasgowComaScale: "12", NeurologischeAuffaelligkeiten: ["02", "04"] }),
      "event/c": note(20, "allergies", "keine bekannt"),
      "event/d": note(6, "allergies", "Kontrastmittel"),
      "event/e": note(18, "anticoagulation", "Apixaban, zuletzt gestern Abend"),
      "event/f": note(18, "history", "Beim Aufwachen hängender Mundwinkel und Schwäche rechts."),
    },
    undefined,
    "Tochter kommt nach",
  );
  const { card, text } = await cardOf(id, "stroke");
  assert.match(text, /Dringlichkeit: sofort/);
  assert.match(
    await shown(card.getByRole("list", { name: "Vorzubereiten" })),
    /Isolation.*Schlaganfall.*zuletzt gesund gesehen.*Seitenzeichen/,
  );
  assert.match(text, /Allergien Kontrastmittel keine bekannt \(überholt\).*Therapiebegrenzung nicht erfasst/);
  assert.match(text, /RR, auffällig 205\/110 mmHg [\d.: ]+ vor 2\d min HF 88/);
  assert.doesNotMatch(text, /68 kg/);
});

test("a second arrest shows as running, with the shock that both crews tapped as a doubt", async () => {
  const id = await announce(
    {
      "patient/Geschlecht": "01",
      "patient/Alter": "060:00",
      "patient/Diagnose/herz-kreislauf-stillstand": true,
      "patient/urgency": "immediate",
      "patient/ZCKB": "01",
      "event/a": { ...cpr(34, "compressions"), by: "01" },
      "event/b": findings(28, { EKGBefund: ["09"] }),
      "event/c": cpr(27, "shock"),
      "event/d": cpr(24, "shock"),
      "event/e": cpr(18, "rosc"),
      "event/f": findings(14, {
        SystolischerBlutdruck: "105",
        Herzfrequenz: "96",
        EKGBefund: ["13"],
        GlasgowComaScale: "3",
      }),
    },
    {
      "unit/nef-1/ZeitAlarm": ago(45),
      "event/g": cpr(24, "shock"),
      "event/h": drug(23, "adrenalin", "1", "mg"),
      "event/i": measure(21, "Airway", "08"),
      "event/j": findings(4, { EKGBefund: ["11"], EtCO2Wert: "18" }),
      "event/k": cpr(4, "compressions"),
      "event/l": drug(3, "adrenalin", "1", "mg"),
    },
  );
  const { card, text } = await cardOf(id, "second-arrest");
  const signals = await shown(card.getByRole("list", { name: "Vorzubereiten" }));
  assert.match(signals, /^Reanimation läuft.*Erneuter Kreislaufstillstand.*Beatmet/);
  assert.doesNotMatch(signals, /ROSC/);
  assert.match(text, /Evtl\. doppelt: Schock.*RR 105 mmHg [\d.: ]+, überholt.*Schocks: 2 oder 3/);
});

test("a polytrauma shows its sides, and the values that are out of range in words too", async () => {
  const id = await announce(
    {
      "patient/Geschlecht": "01",
      "patient/Alter": "024:00",
      "patient/urgency": "immediate",
      "patient/naca": "5",
      "patient/Diagnose/trauma-thorax-schwer": true,
      "patient/Diagnose/trauma-untere-extremitaet-schwer": true,
      "patient/leading-diagnosis": "trauma-thorax-schwer",
      "patient/injury-leg-left": "schwer",
      "patient/Verletzungsmuster": "03",
      "patient/Unfallhergang": "06",
      "event/a": findings(30, {
        SystolischerBlutdruck: "95",
        Herzfrequenz: "118",
        GlasgowComaScale: "9",
        Sauerstoffsaettigung: "84",
        airway: "at-risk",
      }),
      "event/b": findings(3, {
        SystolischerBlutdruck: "70",
        "diastolic-pressure": "40",
        Herzfrequenz: "135",
        GlasgowComaScale: "3",
        Sauerstoffsaettigung: "95",
        airway: "secured",
        Atmung: ["10"],
        EtCO2Wert: "34",
        "pupil-right": "wide",
        "pupil-left": "medium",
        "light-reaction-right": "none",
      }),
      "event/c": measure(22, "Airway", "08"),
      "event/d": measure(18, "Atemunterst", "05"),
      "event/e": measure(26, "LagTrans", "12"),
      "event/f": drug(23, "fentanyl", "0,2", "mg"),
      "event/g": drug(9, "noradrenalin", "0,5", "mg/h"),
    },
    undefined,
    "Schockraum, Blutkonserven",
  );
  const { text } = await cardOf(id, "polytrauma");
  for (const part of [
    /Polytrauma/,
    /linkes Bein/,
    /RR, auffällig 70\/40/,
    /GCS, auffällig 3/,
    /SpO₂ 95/,
    /läuft mit 0,5 mg\/h/,
  ])
    assert.match(text, part);
});

/** As a browser treats a tab that has long been hidden. It also counts the tones. */
const hideTab = (context: BrowserContext) =>
  context.addInitScript(`
    Object.defineProperty(document, "visibilityState", { get: () => "hidden" });
    window.requestAnimationFrame = () => 0;
    window.tones = 0;
    const start = OscillatorNode.prototype.start;
    OscillatorNode.prototype.start = function (when) { window.tones++; start.call(this, when); };
    for (const name of ["setTimeout", "setInterval"]) {
      const real = window[name];
      window[name] = (run, delay = 0) => real(run, window.isThrottled || name === "setInterval" ? 60000 : delay);
    }`);

test("an announcement reaches a hidden tab at once, and a board without sound says so", async (t) => {
  const { page } = await stage.account("hospital", { prepare: hideTab });
  const tones = () => page.evaluate<number>("window.tones");
  await until("the board has loaded", () => page.getByText("Kein Patient angemeldet").count());
  assert.equal(await page.getByText("Der Ton ist aus").count(), 1);
  assert.match(await page.title(), /^Ton aus/);
  await button(page, "Ton einschalten").click();
  await until("the sound is on", async () => (await page.title()).startsWith("Voranmeldungen"));
  assert.equal(await page.getByText("Der Ton ist aus").count(), 0);
  await page.evaluate("window.isThrottled = true");

  await announce({ "unit/rtw-1/keyword": "Atemnot" });
  const sent = Date.now();
  await until("it sounds", tones);
  const took = Date.now() - sent;
  t.diagnostic(`${took} ms from the server's answer to the tone`);
  assert.ok(took < 3000, `${took} ms`);
  assert.match(await page.title(), /^\(1\) Voranmeldungen/);
  assert.match(await shown(page.getByRole("article")), /laut Alarm Atemnot/);

  const before = await tones();
  await announce({ "event/a": cpr(2, "compressions") });
  await until("the second patient sounds too", async () => (await tones()) > before);
  assert.match(
    await shown(page.getByRole("main")),
    /2 Patienten erwartet.*Atemnot unbestätigt.*Reanimation läuft unbestätigt/,
  );
});

test("a board that cannot reach its server says loudly that its patients' data is stale", async () => {
  await announce({ "unit/rtw-1/keyword": "Atemnot" });
  await announce({ "patient/urgency": "urgent", "event/a": cpr(2, "compressions") });
  const { page, network } = await stage.account("hospital", { viewport: WALL });
  await page.getByText("2 Patienten erwartet").waitFor();
  network.cut();
  await page
    .getByRole("alert")
    .getByText(/Alle Angaben sind veraltet\. Stand \d/)
    .waitFor();
  assert.match(await page.title(), /KEINE VERBINDUNG/);
  await inspect(page, "board-stale");
  network.restore();
  await page.getByRole("alert").waitFor({ state: "detached" });
});

test("the hospital's paper tells of a correction that left with its crew, and nothing of that crew's patient", async () => {
  const given = drug(5, "morphin", "30", "mg");
  const code = randomCode();
  const rtw = new ScriptedDevice(stage.server, "rtw-1", code);
  const id = await rtw.write({ "patient/family-name": "Beispiel", "event/a": given }).sync();
  const nef = new ScriptedDevice(stage.server, "nef-1", code);
  await nef.sync();
  nef.write({ "event/a": { ...given, dose: "13" }, "patient/family-name": "Fremdling" });
  await nef.write({ "event/a": { ...given, dose: "3" } }).sync();
  await stage.server.call("nef-1", "POST", `/records/${id}/departure`, {});
  await stage.server.call("rtw-1", "PUT", `/records/${id}/pre-notification`, {
    hospital: "klinikum",
    arrival_at: ago(-5),
  });

  const { page } = await stage.account("hospital");
  const answer = page.waitForResponse("**/protocol");
  await button(page, "Protokoll").click();
  assert.doesNotMatch(await (await answer).text(), /Fremdling/);
  await page.getByText("Beispiel").first().waitFor();
  assert.match(
    await shown(page.getByRole("main")),
    /NEF 1 hat dieses Protokoll verlassen[^„]*„[^“]*Morphin 3 mg[^„]*„[^“]*Morphin 30 mg/,
  );
});
