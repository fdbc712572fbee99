import assert from "node:assert/strict";
import { after, afterEach, before, describe, test } from "node:test";
import type { Locator } from "playwright-core";
import type { Rulebook } from "../../web/src/generated/Rulebook.ts";
import { Tablet, type TabletOptions } from "./crew/tablet.ts";
import { PHONE, reconnect, Stage, until, untilSynced } from "./harness/index.ts";

let stage: Stage;
before(async () => (stage = await Stage.start()));
afterEach(() => stage.reset());
after(() => stage.close());

const onMission = async (options: TabletOptions = {}, unit = "rtw-1") =>
  (await Tablet.of(stage, unit, { viewport: PHONE, serviceWorkers: "block", ...options })).start();

describe("times", () => {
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
});

describe("doses", () => {
  test("0,5 and 0.5 are one dose, what is shown can be saved again, and no dose is ever offered", async () => {
    const rtw = await onMission();
    await rtw.drug("Adrenalin (Epinephrin)", "0,5", "mg");
    await rtw.save();
    await rtw.quick("Medikament");
    await rtw.type("Medikament suchen", "suprarenin");
    await rtw.tap(/^Adrenalin/, rtw.sheet);
    assert.equal(await rtw.sheet.getByLabel("Dosis").innerText(), "Dosis");
    await rtw.page.keyboard.type("0.5");
    await rtw.save();

    await rtw.step("Therapie");
    await rtw
      .button(/Adrenalin.*0,5\smg/, rtw.main)
      .first()
      .click();
    await rtw.save();
    const given = (await rtw.storedEvents()).map(({ term, dose, dose_unit, route }) =>
      [term, dose, dose_unit, route].join(" "),
    );
    assert.deepEqual(given, ["adrenalin 0.5 mg iv", "adrenalin 0.5 mg iv"]);
  });

  test("5.000 units are never guessed, and a number without its unit is not saved", async () => {
    const rtw = await onMission();
    await rtw.quick("Medikament");
    await rtw.button("UF Heparin").first().click();
    await rtw.page.keyboard.type("5.000");
    await rtw.tap("Speichern");
    await rtw.sheet.getByText("Zur Dosis fehlt die Einheit.").waitFor();
    await rtw.tap("IE");
    await rtw.tap("Speichern");
    await rtw.button("5 IE").waitFor();
    assert.deepEqual(await rtw.storedEvents(), []);
    await rtw.save("5000 IE");
    assert.equal((await rtw.storedEvents())[0]?.["dose"], "5000");
  });

  for (const hasTouch of [false, true]) {
    test(`a double ${hasTouch ? "tap" : "click"} gives one dose and one status time`, async () => {
      const rtw = await onMission({ hasTouch });
      const twice = async (button: Locator) => {
        const box = await button.boundingBox();
        assert.ok(box);
        const [x, y] = [box.x + box.width / 2, box.y + box.height / 2];
        if (!hasTouch) return rtw.page.mouse.dblclick(x, y);
        const touch = await rtw.seat.context.newCDPSession(rtw.page);
        // The taps carry their own times, so that a slow machine does not make two single taps of them.
        const start = Date.now() / 1000;
        for (const [index, type] of (
          ["touchStart", "touchEnd", "touchStart", "touchEnd"] as const
        ).entries()) {
          const touchPoints = type === "touchStart" ? [{ x, y }] : [];
          await touch.send("Input.dispatchTouchEvent", {
            type,
            touchPoints,
            timestamp: start + index * 0.07,
          });
        }
      };
      await twice(rtw.status("Alarmiert"));
      await rtw.status("Ausgerückt").waitFor();
      await rtw.drug("Morphin", "33", "mg");
      await twice(rtw.button("Speichern"));
      await rtw.button("Rückgängig").waitFor();

      assert.deepEqual(
        (await rtw.storedEvents()).map(({ dose }) => dose),
        ["33"],
      );
      assert.equal((await rtw.stored()).has("unit/rtw-1/ZeitAusruecken"), false);
      assert.equal(await rtw.page.getByRole("dialog").count(), 0, "the second tap hit what lay beneath");
    });
  }

  test("withdrawing sits far from saving and can be undone, and closing a sheet asks before it loses anything", async () => {
    const rtw = await onMission();
    await rtw.drug("Morphin", "3", "mg");
    // A browser lets a page refuse only the first of several "back" gestures in a row.
    for (let press = 0; press < 3; press++) await rtw.page.keyboard.press("Escape");
    await rtw.tap("Abbrechen");
    await rtw.save();
    await rtw.step("Therapie");
    await rtw.tap(/Morphin.*3\smg/, rtw.main);
    const [withdraw, save] = [
      await rtw.button("Zurückziehen").boundingBox(),
      await rtw.button("Speichern").boundingBox(),
    ];
    assert.ok(withdraw && save && save.y - withdraw.y > PHONE.height / 2);

    await rtw.save("Zurückziehen");
    assert.deepEqual(await rtw.storedEvents(), []);
    await rtw.tap("Rückgängig");
    await rtw.button(/Morphin.*3\smg/, rtw.main).waitFor();
    assert.equal((await rtw.storedEvents())[0]?.["dose"], "3");
  });
});

describe("findings", () => {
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
});

describe("the protocol", () => {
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
    assert.deepEqual(
      [stored.get("patient/Geschlecht"), stored.get("patient/Geburtsdatum")],
      ["00", undefined],
    );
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
      "Übergabe an anderes Rettungsmittel":
        "ZeitUebergabePatient OrtPatUeberg PersPatUeberg handed-to refusal",
      "Tod an der Einsatzstelle": "Reanimationssituation refusal",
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
    const { fields } = await stage.server.call<Rulebook>("rtw-1", "GET", "/rulebook");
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
        const editor = rtw.page.locator('dialog, [data-step="reanimation"]');
        await editor.waitFor();
        if ((await rtw.page.getByRole("dialog").count()) === 0) {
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
});

describe("two crews", () => {
  async function bothOnOneRecord() {
    const rtw = await onMission();
    const nef = await Tablet.of(stage, "nef-1", { serviceWorkers: "block" });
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
});
