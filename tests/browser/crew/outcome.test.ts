import assert from "node:assert/strict";
import { test } from "node:test";
import type { Hospital } from "../../../web/src/generated/Hospital.ts";
import { inspect } from "../dispatch/steps.ts";
import { reconnect, until } from "../harness/index.ts";
import { freshMissions } from "./fresh-mission.ts";
import type { Tablet } from "./tablet.ts";

const { onMission, stage } = freshMissions();
const at = (time: string) => `2026-03-10T${time}:00+01:00`;
const chosen = (crew: Tablet, field: string) =>
  crew.field(field).locator('[aria-pressed="true"]').allInnerTexts();

async function changeOutcome(crew: Tablet, answer: string) {
  await crew.tap(/^ändern/, crew.field("RDVersorgung"));
  await crew.choose("RDVersorgung", answer);
}

test("of two hospitals with one number the chosen one is kept, by its name of that day", async () => {
  const { server } = stage();
  const form = (name: string, nummer_zk = "999999999") => ({ name, nummer_zk, retired: false });
  await server.call("office", "POST", "/hospitals", form("Aue-Klinik"));
  const second = await server.call<Hospital>("office", "POST", "/hospitals", form("Berg-Klinik"));
  const rtw = await onMission();
  await rtw.step("Übergabe");
  await rtw.choose("RDVersorgung", "Transport ohne Notarzt");
  await rtw.choose("NummerZK", "Aue-Klinik");
  await rtw.choose("NummerZK", "Berg-Klinik");
  const stored = await rtw.stored();
  assert.deepEqual(stored.get(`name/hospital/${second.id}`), { name: "Berg-Klinik", number: "999999999" });
  assert.equal(stored.get("patient/destination-name"), "Berg-Klinik");
  await rtw.open(rtw.recordId, "voranmeldung");
  await rtw.main.getByRole("button", { name: "Berg-Klinik", pressed: true }).waitFor();

  await server.call("office", "PUT", `/hospitals/${second.id}`, form("Gipfel-Klinik", "000000099"));
  await reconnect(rtw.seat);
  await rtw.button("Gipfel-Klinik").waitFor();
  await rtw.step("Übergabe");
  assert.deepEqual(await chosen(rtw, "NummerZK"), ["Berg-Klinik"]);

  // The general answer has that number too, and is neither of them.
  await rtw.choose("NummerZK", "Klinik nicht im Verzeichnis");
  await rtw.type("Name des Transportziels", "Praxis am Markt");
  assert.deepEqual(await chosen(rtw, "NummerZK"), ["Klinik nicht im Verzeichnis"]);
  assert.equal((await rtw.stored()).get("patient/destination-name"), "Praxis am Markt");
});

test("an announcement stores the urgency with one tap, and lapses with the transport on every screen", async () => {
  const rtw = await onMission();
  await rtw.open(rtw.recordId, "voranmeldung");
  for (const answer of ["Klinikum Musterstadt", "sofort", "10 min"]) await rtw.tap(answer);
  await inspect(rtw.page, "urgency");
  await rtw.tap("Voranmeldung senden");
  await rtw.main.getByText("Gesendet, aber noch nicht bestätigt").waitFor();
  assert.deepEqual(await chosen(rtw, "urgency"), ["sofort"]);
  assert.equal((await rtw.stored()).get("patient/urgency"), "immediate");

  await rtw.step("Übergabe");
  await rtw.main.getByRole("button", { name: "Klinikum Musterstadt", pressed: true }).waitFor();
  await rtw.choose("RDVersorgung", "ambulante Versorgung vor Ort");
  await rtw.field("NummerZK").waitFor({ state: "detached" });
  assert.doesNotMatch(await rtw.main.innerText(), /Klinikum|unbestätigt/);
  await rtw.open(rtw.recordId, "voranmeldung");
  await rtw.tap("Doch ein Transport");
  await rtw.step("Übergabe");
  await rtw.main.getByRole("button", { name: "Klinikum Musterstadt", pressed: true }).waitFor();
  assert.equal(
    (await rtw.stored()).get("patient/AnmeldungPatient"),
    undefined,
    "the hospital has to be told anew",
  );
});

test("what was written for an outcome or a refusal goes with it", async () => {
  const rtw = await onMission();
  await rtw.tap("Kein Patient vorgefunden");
  await rtw.step("Übergabe");
  await changeOutcome(rtw, "Tod an der Einsatzstelle");
  await rtw.tap("Zeit der Todesfeststellung");
  await rtw.save("vor 5 min");
  await rtw.button(/^Tod festgestellt/).waitFor();
  await changeOutcome(rtw, "ambulante Versorgung vor Ort");
  assert.doesNotMatch(await rtw.main.innerText(), /Kein Patient vorgefunden|Tod festgestellt/);

  await rtw.tap("Ablehnung aufnehmen");
  await rtw.tap("Transport", rtw.sheet);
  await rtw.sheet.getByLabel("Name", { exact: true }).fill("Kim Beispiel");
  const pad = rtw.sheet.locator(".signature-pad");
  await pad.dragTo(pad, { sourcePosition: { x: 20, y: 20 }, targetPosition: { x: 150, y: 60 } });
  await rtw.tap("Speichern");
  await until("the refusal is ticked", async () => (await chosen(rtw, "Einsatzbesonderheiten")).length === 1);
  await rtw.tap("Zurückziehen", rtw.field("refusal"));
  const left = [...(await rtw.stored())].filter(([path, value]) => /^(patient|event)\//.test(path) && value);
  assert.deepEqual(left, []);
});

test("after only VF, a shock and a ROSC the start of compressions is asked for, and death on scene is not offered", async () => {
  const rtw = await onMission({ clock: at("10:00") });
  await rtw.open(rtw.recordId, "reanimation");
  for (const [key, time] of [
    ["VF", "10:01"],
    ["Schock", "10:02"],
    ["ROSC", "10:04"],
  ] as const) {
    await rtw.at(at(time));
    await rtw.page.locator(".cpr-key", { hasText: new RegExp(`^${key}`) }).click();
    await rtw.button("Rückgängig").waitFor();
  }
  await rtw.step("Übergabe");
  assert.doesNotMatch(await rtw.main.innerText(), /vor Ort verstorben\?/);
  await rtw.choose("RDVersorgung", "Tod an der Einsatzstelle");
  await rtw.main.getByText("Nach Reanimation vor Ort verstorben?").waitFor();
  await changeOutcome(rtw, "Transport ohne Notarzt");
  await rtw.field("KHAUF").waitFor();

  await rtw.step("Abschluss");
  const asked = rtw.button(/^Beginn der Herzdruckmassage.*wer wann zu drücken begonnen hat/, rtw.main);
  await asked.click();
  await rtw.tap(/^Ersthelfer/, rtw.sheet);
  await rtw.tap("Jetzt", rtw.sheet);
  await rtw.page.getByRole("heading", { name: /^Vor .*10:04, als der Stillstand endete/ }).waitFor();
  await rtw.save("vor 10 min");
  await asked.waitFor({ state: "detached" });
  const start = (await rtw.storedEvents()).find(({ step }) => step === "compressions");
  assert.deepEqual(start, { kind: "cpr", at: at("09:54"), step: "compressions", by: "01" });
});
