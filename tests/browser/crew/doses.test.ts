import assert from "node:assert/strict";
import { test } from "node:test";
import type { Locator } from "playwright-core";
import { PHONE } from "../harness/index.ts";
import { freshMissions } from "./fresh-mission.ts";

const { onMission } = freshMissions();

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
  await rtw.tap("−5 min");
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
      for (const [index, type] of (["touchStart", "touchEnd", "touchStart", "touchEnd"] as const).entries()) {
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
    assert.equal(await rtw.sheets.count(), 0, "the second tap hit what lay beneath");
  });
}

test("withdrawing sits far from saving and can be undone, and closing a sheet asks before it loses anything", async () => {
  const rtw = await onMission();
  await rtw.drug("Morphin", "3", "mg");
  // A browser lets a page refuse only the first of several "back" gestures in a row.
  for (const state of ["attached", "detached", "attached"] as const) {
    await rtw.page.keyboard.press("Escape");
    // A closed question stays in the page for a frame, and takes no key meanwhile.
    await rtw.page.locator("dialog button", { hasText: "Abbrechen" }).waitFor({ state });
  }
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

test("picking another drug never puts another unit under a typed dose", async () => {
  const rtw = await onMission();
  await rtw.drug("Morphin", "3", "mg");
  await rtw.save();
  await rtw.drug("Adrenalin (Epinephrin)", "100", "µg");
  await rtw.tap("Anderes Medikament");
  await rtw.button("Morphin", rtw.sheet).first().click();
  await rtw.tap("Speichern");
  await rtw.sheet.getByText("Zur Dosis fehlt die Einheit.").waitFor();
  assert.equal((await rtw.storedEvents()).length, 1);
});
