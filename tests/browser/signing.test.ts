import assert from "node:assert/strict";
import { after, afterEach, before, test } from "node:test";
import type { RecordStatus } from "../../web/src/generated/RecordStatus.ts";
import { entriesOn } from "./device/tablet.ts";
import { PHONE, reconnect, Stage, until, untilSynced } from "./harness/index.ts";
import {
  assertUsable,
  at,
  button,
  card,
  drug,
  note,
  openAt,
  twoCrews,
  vitals,
  words,
} from "./reading/records.ts";

let stage: Stage;
before(async () => (stage = await Stage.start()));
afterEach(() => stage.clear());
after(() => stage.close());

const statusOf = (id: string) => stage.server.call<RecordStatus>("office", "GET", `/records/${id}`);

test("before signing, a unit sees its data set, the picked findings, defaults, warnings and late events", async () => {
  const { id, rtw, nef, sync } = await twoCrews(stage);
  nef.write({
    "event/late": drug("10:55", "morphin", "2"),
    "patient/Einsatzbesonderheiten/00": true,
    "patient/Einsatzbesonderheiten/06": true,
  });
  rtw.write({ "patient/Geschlecht": "00", "patient/sex-diverse": true });
  await sync();
  const { page } = await openAt(stage, "nef-1", id, "abschluss", { viewport: PHONE });

  const picked = (label: string) =>
    words(card(page, "Übernommene Befunde").getByRole("row", { name: new RegExp(`^${label} `) }));
  assert.equal(await picked("RR"), "RR 105 mmHg 10:13 125 mmHg 10:42");
  assert.equal(await picked("SpO₂"), "SpO₂ 93 % 10:02 RTW 1 97 % 10:42");
  assert.match(await words(card(page, "Ohne Eingabe vorbelegt")), /Temperatur: nicht gemessen/);
  assert.match(await words(card(page, "Eigene Einträge nach der Übergabe")), /10:55 Morphin 2 mg/);
  assert.match(await words(card(page, "Hinweise")), /Besonderheiten/i);
  const dataSet = await words(card(page, "Datensatz von NEF 1"));
  for (const plain of [/Herzkatheterlabor/, /divers/, /04\.1961/, /Morphin, UF Heparin/])
    assert.match(dataSet, plain);
  await assertUsable(page);

  await button(page, /^Maßnahmen /).click();
  await page
    .getByRole("dialog")
    .getByRole("button", { name: /^Atemweg/ })
    .click();
  await page.getByRole("dialog").getByRole("button", { name: "Endotrachealtubus" }).waitFor();
});

test("an error keeps a unit from signing, and leads to its field", async () => {
  const { id, nef, sync } = await twoCrews(stage);
  nef.write({ "unit/nef-1/Primaerschluessel": null });
  await sync();
  const { page } = await openAt(stage, "nef-1", id, "abschluss");
  assert.ok(await button(page, "Unterschreiben").isDisabled());
  await card(page, "Das fehlt noch")
    .getByRole("button", { name: /Auftragsnummer/ })
    .click();
  await page.locator('[data-field="Primaerschluessel"] input:focus').waitFor();
});

test("a double tap offline gives one signature, which waits through a restart and then finalizes", async () => {
  const { id, rtw } = await twoCrews(stage);
  await rtw.sign();
  const seat = await openAt(stage, "nef-1", id, "abschluss", { viewport: PHONE });
  const { page } = seat;
  await page.getByText("hat unterschrieben").waitFor();
  await until("the names that opening stores are sent", async () =>
    (await entriesOn(stage.server, id)).some(({ path }) => path === "name/staff/s-1"),
  );
  await untilSynced(page);
  seat.network.cut();
  await button(page, "Unterschreiben").dblclick();
  await page.getByText("Unterschrieben, noch nicht gesendet").waitFor();
  assert.equal(await page.locator("[data-sync]").getAttribute("data-unsent"), "1");
  await page.reload();
  await page.getByText("Unterschrieben, noch nicht gesendet").waitFor();
  assert.equal((await statusOf(id)).state, "open");

  await reconnect(seat);
  await page.getByText("Einsatz abgeschlossen").waitFor();
  await page.getByText("vorläufig").waitFor();
  const status = await statusOf(id);
  assert.deepEqual([status.state, status.export?.revision], ["final", 1]);
  await assertUsable(page);
});

test("a signature that no longer holds shows just what changed, and holds again after one tap", async () => {
  const { id, rtw, nef } = await twoCrews(stage);
  await nef.sign();
  await rtw.sign();
  const { page } = await openAt(stage, "nef-1", id, "abschluss", { viewport: PHONE });
  await page.getByText("Einsatz abgeschlossen").waitFor();

  await rtw.write({ "event/aside": note("10:30", "Trage gereinigt") }).sync();
  await page.getByText("Es gibt Nachträge, die noch nicht alle unterschrieben haben").waitFor();
  await rtw
    .write({
      "event/morphine": drug("10:15", "morphin", "4"),
      "event/last": vitals(at("10:43"), 84, 125, 80, 97),
    })
    .sign();
  await page.getByText("Bitte erneut unterschreiben").waitFor();
  const changes = (await page.locator(".changes li").allInnerTexts()).map((text) =>
    text.replace(/\s+/g, " "),
  );
  assert.equal(changes.length, 2, changes.join("\n"));
  assert.match(
    changes[0] ?? "",
    /vorher 10:15 Morphin 3 mg i\.v\. → jetzt 10:15 Morphin 4 mg i\.v\. geändert von RTW 1/,
  );
  assert.match(changes[1] ?? "", /Herzfrequenz.*vorher 88 .*jetzt 84 /);
  assert.ok(await card(page, "Datensatz von NEF 1").isHidden());
  await assertUsable(page);

  await button(page, "Erneut unterschreiben").click();
  await page.getByText(/Fassung 2 .* liegt für das Register bereit/).waitFor();
});
