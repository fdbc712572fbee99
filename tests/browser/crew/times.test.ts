import assert from "node:assert/strict";
import { test } from "node:test";
import { freshMissions } from "./fresh-mission.ts";

const { onMission } = freshMissions();

test("a typed time takes the nearest day in the service's zone, and shows its date when that is not today", async () => {
  const rtw = await onMission({ clock: "2026-03-11T00:10:00+01:00", timezoneId: "America/New_York" });
  await rtw.tap("Alarm: Zeit wählen");
  await rtw.keys("2355");
  await rtw.save("10.03. 23:55 übernehmen");
  await rtw.button("Alarm 10.03. 23:55 ändern").waitFor();

  assert.equal((await rtw.stored()).get("unit/rtw-1/ZeitAlarm"), "2026-03-10T23:55:00+01:00");
});

test("00:00 typed at 23:40 is tomorrow", async () => {
  const rtw = await onMission({ clock: "2026-03-11T23:40:00+01:00" });
  await rtw.tap("Am Transportziel: Zeit wählen");
  await rtw.keys("0000");
  await rtw.sheet.getByText("Diese Zeit liegt in der Zukunft.").waitFor();
  await rtw.save("12.03. 00:00 übernehmen");
  assert.equal(
    (await rtw.stored()).get("unit/rtw-1/ZeitEintreffenTransportziel"),
    "2026-03-12T00:00:00+01:00",
  );
});

test("in the hour that occurs twice the mission stays in order, and the other reading can be picked", async () => {
  const rtw = await onMission({ clock: "2026-10-25T02:50:00+02:00" });
  await rtw.status("Alarmiert").click();
  await rtw.at("2026-10-25T02:05:00+01:00");
  await rtw.tap("Ausgerückt: Zeit wählen");
  await rtw.keys("0252");
  await rtw.save("02:52 (Sommerzeit) übernehmen");
  await rtw.tap("Am Einsatzort: Zeit wählen");
  await rtw.keys("0202");
  await rtw.save("02:02 (Winterzeit) übernehmen");
  await rtw.tap("Beim Patienten: Zeit wählen");
  await rtw.keys("0204");
  await rtw.tap("02:04 (Sommerzeit)");
  await rtw.save("02:04 (Sommerzeit) übernehmen");
  const stored = await rtw.stored();
  assert.deepEqual(
    ["ZeitAusruecken", "ZeitAnkunftEinsatzort", "ZeitAnkunftPatientPatientenkontakt"].map((name) =>
      stored.get(`unit/rtw-1/${name}`),
    ),
    ["2026-10-25T02:52:00+02:00", "2026-10-25T02:02:00+01:00", "2026-10-25T02:04:00+02:00"],
  );
});

test("a time that the March night lacks gets a message, and can be typed anew", async () => {
  const rtw = await onMission({ clock: "2026-03-29T03:40:00+02:00" });
  await rtw.tap("Alarm: Zeit wählen");
  await rtw.keys("0230");
  await rtw.sheet.getByText("02:30 gibt es am 29.03.2026 nicht").waitFor();
  assert.ok(await rtw.button("Übernehmen").isDisabled());
  for (const key of ["Backspace", "Backspace", "Backspace", "3", "3", "0"])
    await rtw.page.keyboard.press(key);
  await rtw.save("03:30 übernehmen");
});

test("an event is back-dated with a tap, and after the handover the app asks when it happened", async () => {
  const rtw = await onMission({ clock: "2026-03-10T10:30:00+01:00" });
  await rtw.drug("Morphin", "3", "mg");
  await rtw.button("−5 min").dblclick();
  await rtw.save();
  await rtw.tap("Übergabe: Jetzt");

  await rtw.at("2026-03-10T10:50:00+01:00");
  await rtw.quick("Maßnahme");
  await rtw.tap("PVK gelegt");
  await rtw.tap("Speichern");
  await rtw.page.getByRole("dialog", { name: "Wann war das?" }).waitFor();
  await rtw.keys("1015");
  await rtw.save("10:15 übernehmen");
  const times = Object.fromEntries((await rtw.storedEvents()).map(({ kind, at }) => [kind, at]));
  assert.deepEqual(times, { drug: "2026-03-10T10:20:00+01:00", measure: "2026-03-10T10:15:00+01:00" });
});
