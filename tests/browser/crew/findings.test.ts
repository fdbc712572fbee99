import assert from "node:assert/strict";
import { test } from "node:test";
import { untilSynced } from "../harness/index.ts";
import { freshMissions } from "./fresh-mission.ts";

const { onMission } = freshMissions();

test("the keypad moves on by itself, has 'not measurable' at hand, hints at an odd value and saves it", async () => {
  const rtw = await onMission();
  await rtw.quick("Befund");
  await rtw.tap("nicht messbar");
  await rtw.tap("Auslassen");
  await rtw.keys("320");
  await rtw.sheet.getByText("HF 320 liegt außerhalb des möglichen Bereichs.").waitFor();
  await rtw.tap("Weiter");
  await rtw.keys("98");
  await rtw.tap("Löschen");
  await rtw.keys("7 12 10");
  await rtw.tap("„high“");
  await rtw.keys("36,8");
  await rtw.tap("aus Teilen");
  for (const part of ["auf Aufforderung (3)", "desorientiert (4)", "gezielte Abwehr (5)"])
    await rtw.tap(part);
  await rtw.save();
  assert.deepEqual((await rtw.storedEvents())[0]?.["values"], {
    SystolischerBlutdruck: "999",
    Herzfrequenz: "320",
    Sauerstoffsaettigung: "97",
    Atemfrequenz: "12",
    Schmerzempfinden: "10",
    Blutzuckerwert: "998",
    Temperatur: "36.8",
    GlasgowComaScale: "12",
    "gcs-eyes": "3",
    "gcs-verbal": "4",
    "gcs-motor": "5",
  });
});

test("the handover findings start from the last values, and confirming them makes a new measurement", async () => {
  const rtw = await onMission({ clock: "2026-03-10T10:00:00+01:00" });
  await rtw.quick("Befund");
  await rtw.keys("95 60 108 93 22 8 142");
  for (const finding of ["Dyspnoe", "Sinusrhythmus", "Wach, GCS 15, kein Defizit"])
    await rtw.tap(finding, rtw.sheet);
  await rtw.save();

  await rtw.at("2026-03-10T10:40:00+01:00");
  await rtw.step("Übergabe");
  await rtw.choose("RDVersorgung", "Transport ohne Notarzt");
  await rtw.tap("Übergeben um: Jetzt");
  await rtw.main.getByText("zuletzt 95 mmHg").waitFor();
  await rtw.at("2026-03-10T10:55:00+01:00");
  await rtw.tap("Werte prüfen und bestätigen");
  await rtw.keys("120");
  await rtw.save("Bestätigen");
  await rtw.main.getByText("vollständig").waitFor();

  const [first, confirmed] = (await rtw.storedEvents()).sort((a, b) =>
    String(a["at"]).localeCompare(String(b["at"])),
  );
  const {
    Blutzuckerwert,
    NeurologischeAuffaelligkeiten,
    "diastolic-pressure": diastolic,
    ...asked
  } = Object(first?.["values"]);
  assert.deepEqual([Blutzuckerwert, NeurologischeAuffaelligkeiten, diastolic], ["142", ["00"], "60"]);
  assert.deepEqual(confirmed, {
    kind: "findings",
    at: "2026-03-10T10:40:00+01:00",
    values: { ...asked, SystolischerBlutdruck: "120" },
  });
});

test("the body map ticks the injury's diagnosis, keeps the sides apart, and asks for the accident", async () => {
  const rtw = await onMission();
  await rtw.step("Befunde");
  for (const [region, severity] of [
    ["Arm links", "leicht"],
    ["Arm rechts", "leicht"],
    ["Arm links leicht", "schwer"],
  ] as const) {
    await rtw.tap(region);
    await rtw.save(severity);
  }
  await rtw.choose("Unfallmechanismus", "stumpf");
  const injuries = [...(await rtw.stored())].filter(([path]) => /injury|Diagnose|Unfall/.test(path));
  assert.deepEqual(Object.fromEntries(injuries), {
    "patient/Diagnose/trauma-obere-extremitaet-leicht": true,
    "patient/Diagnose/trauma-obere-extremitaet-schwer": true,
    "patient/injury-arm-left": "schwer",
    "patient/injury-arm-right": "leicht",
    "patient/Unfallmechanismus": "01",
  });
});

test("the count of unsent entries stays in sight while a sheet fills the phone", async () => {
  const rtw = await onMission();
  await untilSynced(rtw.page);
  await rtw.seat.network.cut();
  await rtw.drug("Morphin", "3", "mg");
  await rtw.save();
  await rtw.quick("Befund");
  assert.match(await rtw.sheet.locator(".sheet-head .badge").innerText(), /^1\s+nicht gesendet$/);
});
