import assert from "node:assert/strict";
import { test } from "node:test";
import type { Rulebook } from "../../../web/src/generated/Rulebook.ts";
import { until } from "../harness/index.ts";
import { freshMissions } from "./fresh-mission.ts";

const { onMission, stage } = freshMissions();

test("a signature drawn offline is there after closing at once and opening again", async () => {
  const rtw = await onMission({ serviceWorkers: "allow" });
  const { context, network } = rtw.seat;
  network.cut();
  await rtw.step("Übergabe");
  await rtw.tap("Ablehnung aufnehmen");
  await rtw.tap("Transport", rtw.sheet);
  await rtw.type("Name", "Erika Beispiel");
  await rtw.sheet
    .getByRole("img", { name: "Feld für die Unterschrift" })
    .hover({ position: { x: 40, y: 80 } });
  const box = await rtw.sheet.locator(".signature-pad").boundingBox();
  assert.ok(box);
  await rtw.page.mouse.down();
  for (const [x, y] of [
    [90, 20],
    [140, 90],
    [220, 30],
  ] as const)
    await rtw.page.mouse.move(box.x + x, box.y + y, { steps: 4 });
  await rtw.page.mouse.up();
  const drawn = await rtw.sheet.locator(".signature-pad path").getAttribute("d");
  await rtw.tap("Speichern");
  await rtw.page.getByRole("dialog").waitFor({ state: "detached" });
  const address = rtw.page.url();
  await rtw.page.close();

  const page = await context.newPage();
  await page.goto(address);
  const signature = page.getByRole("img", { name: "Unterschrift von Erika Beispiel" }).locator("path");
  assert.match(drawn ?? "", /^M[\d ]+h0(L[\d ]+){12}$/);
  assert.equal(await signature.getAttribute("d"), drawn);
  await page.getByRole("button", { name: "Pat. lehnt indizierte Therapie ab", pressed: true }).waitFor();
});

test("what is being typed is saved without leaving the field, and 'divers' goes to the registry as 00", async () => {
  const rtw = await onMission();
  await rtw.step("Patient");
  await rtw.choose("Geschlecht", "divers");
  await rtw.type("Geburtsdatum", "30.02.1961");
  await rtw.main.getByText("Diesen Tag gibt es nicht.").waitFor();
  await rtw.page.getByLabel("Nachname").pressSequentially("<b>O'Neill</b>");
  const stored = await until("the name is saved", async () => {
    const values = await rtw.stored();
    return values.get("patient/family-name") === "<b>O'Neill</b>" ? values : undefined;
  });
  assert.deepEqual([stored.get("patient/Geschlecht"), stored.get("patient/Geburtsdatum")], ["00", undefined]);
  assert.match(await rtw.page.locator(".mission-patient").innerText(), /<b>O'Neill<\/b>.*divers/s);
  await rtw.step("Befunde");
  await rtw.page.getByText("Geburtsdatum: „30.02.1961“ wurde nicht gespeichert.").waitFor();
});

test("the outcome asks only for what follows from it, and a missing field is one tap away", async () => {
  const rtw = await onMission();
  await rtw.step("Übergabe");
  const asked = () =>
    rtw.main
      .locator("[data-field]")
      .evaluateAll((frames) => frames.map((frame) => frame.getAttribute("data-field")).join(" "));
  const follows = {
    "Transport ohne Notarzt":
      "NummerZK AnmeldungPatient ZeitTransportbeginn ZeitEintreffenTransportziel ZeitUebergabePatient OrtPatUeberg PersPatUeberg handed-to refusal",
    "Übergabe an anderes Rettungsmittel": "ZeitUebergabePatient OrtPatUeberg PersPatUeberg handed-to refusal",
    "Tod an der Einsatzstelle": "Reanimationssituation",
    "Fehleinsatz, kein Patient": "Fehleinsatz",
  };
  for (const [outcome, fields] of Object.entries(follows)) {
    await rtw.choose("RDVersorgung", outcome);
    await rtw.main.getByRole("button", { name: outcome, pressed: true }).waitFor();
    assert.equal(await asked(), `RDVersorgung ${fields} Einsatzbesonderheiten`);
    await rtw.choose("RDVersorgung", /^ändern/);
  }

  await rtw.tap("Menü");
  await rtw.tap(/^Noch offen/);
  await rtw.tap("Auftragsnummer", rtw.sheet);
  await rtw.page.getByLabel("Auftragsnummer").and(rtw.page.locator(":focus")).waitFor();
});

test("every MIND field is computed, or has a control, or leads to the editor that it comes from", async () => {
  const { fields } = await stage().server.call<Rulebook>("rtw-1", "GET", "/rulebook");
  const rtw = await onMission();
  await rtw.open(rtw.recordId, "felder");
  await rtw.main.locator("summary").first().waitFor();
  const unfold = () =>
    rtw.main
      .locator("details")
      .evaluateAll((all) => all.forEach((details) => details.setAttribute("open", "")));
  await unfold();
  assert.equal(fields.length, 100);

  for (const { name, scope, finding } of fields) {
    const frame = rtw.field(name);
    if (scope === "computed") assert.match(await frame.innerText(), /wird berechnet/, name);
    else if (scope !== "timeline" || name === "Diagnose")
      assert.ok(await frame.locator("input, button").first().isEnabled(), name);
    else {
      await frame.getByRole("button").dispatchEvent("click");
      const editor = rtw.sheets.or(rtw.page.locator('[data-step="reanimation"]'));
      await editor.waitFor();
      if ((await rtw.sheets.count()) === 0) {
        assert.match(name, /^(ZC?HDM|ZCDEFI|ZDEFI1|Z?ROSC1?|ZTOD)$/);
        await rtw.page.goBack();
        await frame.waitFor({ state: "attached" });
        await unfold();
        continue;
      }
      const control = /Medikament|Infusion|Lyse/.test(name)
        ? editor.getByLabel("Medikament suchen")
        : rtw.field(finding ?? name, editor);
      assert.ok(await control.isVisible(), name);
      await rtw.page.keyboard.press("Escape");
      await editor.waitFor({ state: "detached" });
    }
  }
});

test("after a resuscitation, a death on scene is proposed as care on scene without admission", async () => {
  const rtw = await onMission();
  await rtw.open(rtw.recordId, "reanimation");
  await rtw.tap(/^Herzdruckmassage/);
  await rtw.step("Übergabe");
  await rtw.main.getByText("Reanimation läuft").waitFor();
  await rtw.choose("RDVersorgung", "Tod an der Einsatzstelle");
  await rtw.tap("So eintragen");
  await rtw.main.getByRole("button", { name: "ambulante Versorgung vor Ort", pressed: true }).waitFor();
  const stored = await rtw.stored();
  assert.deepEqual([stored.get("unit/rtw-1/RDVersorgung"), stored.get("patient/KHAUF")], ["01", "01"]);
});

test("another destination asks anew whether the patient is announced", async () => {
  const rtw = await onMission();
  await rtw.step("Übergabe");
  await rtw.choose("RDVersorgung", "Transport ohne Notarzt");
  await rtw.choose("AnmeldungPatient", "Ja");
  await rtw.choose("NummerZK", "Klinikum Musterstadt");
  assert.equal((await rtw.stored()).get("patient/AnmeldungPatient"), "01");
  await rtw.save("Unfallklinik Probehausen", rtw.main);
  assert.equal((await rtw.stored()).has("patient/AnmeldungPatient"), false);
});
