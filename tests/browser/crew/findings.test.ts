import assert from "node:assert/strict";
import { test } from "node:test";
import type { RecordContents } from "../../../web/src/generated/RecordContents.ts";
import { CareRecord, ofKind } from "../../../web/src/record/index.ts";
import { inspect } from "../dispatch/steps.ts";
import { untilSynced } from "../harness/index.ts";
import { freshMissions } from "./fresh-mission.ts";
import type { Tablet } from "./tablet.ts";

const { onMission, stage } = freshMissions();
const at = (time: string) => `2026-03-10T${time}:00+01:00`;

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

test("the handover findings start from the values of the last 10 minutes, and confirming them makes a new measurement", async () => {
  const rtw = await onMission({ clock: "2026-03-10T10:30:00+01:00" });
  await rtw.quick("Befund");
  await rtw.keys("95 60 108 93 22 8 142");
  for (const finding of ["Dyspnoe", "Sinusrhythmus", "Wach, GCS 15, kein Defizit"])
    await rtw.tap(finding, rtw.sheet);
  await rtw.save();

  await rtw.at("2026-03-10T10:40:00+01:00");
  await rtw.step("Übergabe");
  await rtw.choose("RDVersorgung", "Transport ohne Notarzt");
  await rtw.tap("Übergeben um: Jetzt");
  await rtw.at("2026-03-10T10:55:00+01:00");
  await rtw.tap("Neu messen");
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

async function handingOver(rtw: Tablet, time: string) {
  await rtw.at(at(time));
  await rtw.step("Übergabe");
  await rtw.choose("RDVersorgung", "Transport ohne Notarzt");
  await rtw.tap("Übergeben um: Jetzt");
}

const valuesAt = async (rtw: Tablet, time: string) =>
  (await rtw.storedEvents()).filter((event) => event["at"] === at(time)).map(({ values }) => values);

test("older values are not carried over: a number is measured anew, and the rest takes a statement of its own", async () => {
  const rtw = await onMission({ clock: at("10:04") });
  await rtw.quick("Befund");
  await rtw.keys("95 60 108");
  for (const finding of ["Dyspnoe", "ängstlich"]) await rtw.tap(finding, rtw.sheet);
  await rtw.save();
  await handingOver(rtw, "10:40");
  await rtw.main.getByText("zuletzt 95 mmHg (10:04)").waitFor();
  await rtw.tap("Werte prüfen und bestätigen");
  assert.ok(await rtw.button("Bestätigen", rtw.sheet).isDisabled());
  await inspect(rtw.page, "old-values");
  await rtw.tap("Neu untersucht, unverändert: Atmung Dyspnoe");
  await rtw.save("Bestätigen");
  assert.deepEqual(await valuesAt(rtw, "10:40"), [{ Atmung: ["02"] }]);
});

test("values from before an arrest or a ROSC are marked, and never carried over", async () => {
  const rtw = await onMission({ clock: at("10:33") });
  await rtw.quick("Befund");
  await rtw.keys("95 60 108");
  await rtw.tap("Wach, GCS 15, kein Defizit");
  await rtw.save();
  await rtw.open(rtw.recordId, "reanimation");
  for (const [key, time] of [
    ["VF", "10:35"],
    ["ROSC", "10:38"],
  ] as const) {
    await rtw.at(at(time));
    await rtw.page.locator(".cpr-key", { hasText: new RegExp(`^${key}`) }).click();
    await rtw.button("Rückgängig").waitFor();
  }
  await rtw.step("Befunde");
  assert.match(await rtw.field("Herzfrequenz").innerText(), /überholt/);
  await rtw.main.getByText("10:35, überholt").waitFor();
  await inspect(rtw.page, "overtaken-values");
  await handingOver(rtw, "10:40");
  await rtw.tap("Werte prüfen und bestätigen");
  assert.equal(await rtw.button(/^Neu untersucht/).count(), 0);
  await rtw.keys("110");
  await rtw.save("Bestätigen");
  assert.deepEqual(await valuesAt(rtw, "10:40"), [{ SystolischerBlutdruck: "110" }]);
});

test("measuring the handover findings again wins, also with a clock set back and over a value from after the handover", async () => {
  const rtw = await onMission({ clock: at("10:40") });
  await handingOver(rtw, "10:40");
  const latest = async () => {
    await untilSynced(rtw.page);
    const path = `/records/${rtw.recordId}/entries`;
    const { entries } = await stage().server.call<RecordContents>("office", "GET", path);
    return ofKind(CareRecord.from(entries).timeline, "findings").at(-1)?.event.values[
      "SystolischerBlutdruck"
    ];
  };
  const measureAgain = async (time: string, pressure: string) => {
    await rtw.at(at(time));
    await rtw.tap("Werte prüfen und bestätigen");
    await rtw.keys(pressure);
    await rtw.save(/^(Bestätigen|Speichern)$/);
    await rtw.main.getByText(`${pressure} mmHg`, { exact: true }).waitFor();
    assert.equal(await latest(), pressure);
  };
  for (const [time, pressure] of [
    ["10:50", "125"],
    ["10:48", "160"],
    ["10:46", "140"],
  ] as const)
    await measureAgain(time, pressure);

  await rtw.quick("Befund");
  await rtw.keys("100");
  await rtw.tap("Speichern");
  await rtw.save("vor 2 min");
  await rtw.main.getByText("100 mmHg").waitFor();
  await measureAgain("10:52", "135");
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
