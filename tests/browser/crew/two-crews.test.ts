import assert from "node:assert/strict";
import { test } from "node:test";
import { reconnect, untilSynced } from "../harness/index.ts";
import { freshMissions } from "./fresh-mission.ts";
import { Tablet } from "./tablet.ts";

const { onMission, stage } = freshMissions();

async function bothOnOneRecord() {
  const rtw = await onMission();
  const nef = await Tablet.of(stage(), "nef-1", { serviceWorkers: "block" });
  const code = await rtw.showCode();
  await untilSynced(rtw.page);
  await nef.join(code);
  return { rtw, nef };
}

test("a dose that the other crew corrects while the editor is open becomes a dispute, shown on every screen", async () => {
  const { rtw, nef } = await bothOnOneRecord();
  await rtw.drug("Morphin", "30", "mg");
  await rtw.save();
  for (const crew of [rtw, nef]) {
    await crew.step("Therapie");
    await crew.tap(/Morphin.*30\smg/, crew.main);
  }
  await nef.keys("3");
  await nef.save();
  await rtw.main
    .getByText(/^3\smg/)
    .first()
    .waitFor();
  await rtw.keys("5");
  await rtw.save();

  await nef.main.getByRole("group", { name: /^Strittig/ }).waitFor();
  for (const step of ["Alarm", "Patient", "Befunde", "Therapie", "Verlauf", "Übergabe", "Abschluss"]) {
    await nef.step(step);
    assert.match(await nef.main.innerText(), /strittig/, step);
  }
  await nef.quick("Medikament");
  await nef.button("Morphin", nef.sheet).first().click();
  assert.match(
    await nef.sheet.getByRole("group", { name: /^Strittig/ }).innerText(),
    /^(?=.*3\smg)(?=.*5\smg)/s,
  );
});

test("free text that both write at once keeps both versions, and allergies show where drugs are entered", async () => {
  const { rtw, nef } = await bothOnOneRecord();
  for (const [crew, allergy] of [
    [rtw, "Penicillin"],
    [nef, "Metamizol"],
  ] as const) {
    crew.seat.network.cut();
    await crew.step("Patient");
    await crew.tap("Allergien ergänzen");
    await crew.sheet.getByLabel("Text").fill(allergy);
    await crew.save();
  }
  for (const { seat } of [rtw, nef]) await reconnect(seat);
  await rtw.quick("Medikament");
  await rtw.sheet.getByText(/Allergien: (Penicillin; Metamizol|Metamizol; Penicillin)$/).waitFor();
});

test("a value that the other crew enters during the typing is not overwritten", async () => {
  const { rtw, nef } = await bothOnOneRecord();
  for (const crew of [rtw, nef]) await crew.step("Patient");
  // Half a date is not saved, so the field is still being edited when the other crew's arrives.
  await rtw.page.getByLabel("Geburtsdatum").pressSequentially("1704");
  await nef.type("Geburtsdatum", "14071961");
  await rtw.page.locator(".mission-patient").getByText("14.07.1961").waitFor();
  await rtw.page.keyboard.type("1961\n");
  const dispute = await rtw.main.getByRole("group", { name: "Strittig: Geburtsdatum" }).innerText();
  assert.match(dispute, /^(?=.*17\.04\.1961)(?=.*14\.07\.1961)/s);
  assert.match(await rtw.page.locator(".mission-patient").innerText(), /strittig/);
});

test("a time that the other crew enters while the picker is open is not overwritten", async () => {
  const { rtw, nef } = await bothOnOneRecord();
  for (const crew of [rtw, nef]) {
    await crew.step("Patient");
    await crew.tap("Uhrzeit");
  }
  await nef.save("vor 2 h");
  await rtw.button(/\d\d:\d\d$/, rtw.field("Symptombeginn")).waitFor();
  await rtw.save("vor 15 min");
  await nef
    .field("Symptombeginn")
    .getByRole("group", { name: /^Strittig/ })
    .waitFor();
});
