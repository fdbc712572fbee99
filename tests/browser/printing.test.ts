import assert from "node:assert/strict";
import { after, afterEach, before, test } from "node:test";
import type { Page } from "playwright-core";
import { PHONE, randomCode, ScriptedDevice, Stage, untilSynced } from "./harness/index.ts";
import {
  assertUsable,
  at,
  card,
  drug,
  goTo,
  note,
  openAt,
  twoCrews,
  vitals,
  wholeProtocol,
  words,
} from "./reading/records.ts";

let stage: Stage;
before(async () => (stage = await Stage.start()));
afterEach(() => stage.clear());
after(() => stage.close());

/** The width and height of each printed page, in millimetres. */
async function printedPages(page: Page): Promise<string[]> {
  const pdf = (await page.pdf({ preferCSSPageSize: true })).toString("latin1");
  const boxes = [...pdf.matchAll(/\/MediaBox \[0 0 ([\d.]+) ([\d.]+)\]/g)];
  return boxes.map((box) =>
    box
      .slice(1)
      .map((points) => Math.round((Number(points) / 72) * 25.4))
      .join(" x "),
  );
}

test("a draft prints offline from a phone at night, on A4, with all that was documented", async () => {
  const { id, rtw, sync } = await wholeProtocol(stage);
  const signature = "M50 180C100 20 140 20 120 180S250 60 300 150";
  const refusal = {
    at: at("10:20"),
    refused: ["treatment"],
    statement: "Ich lehne Sauerstoff ab.",
    signer: "patient",
    signer_name: "J. Müller",
    signature,
  };
  rtw.write({ "patient/refusal": refusal }, at("10:20"));
  await sync();
  const { page, network } = await openAt(stage, "nef-1", id, "protokoll");
  await assertUsable(page);
  network.cut();
  await page.setViewportSize(PHONE);
  await page.reload();
  await page.locator(".protocol").waitFor();
  await page.emulateMedia({ media: "print", colorScheme: "dark" });

  const text = await words(page.locator("body"));
  assert.match(
    text,
    /^Einsatzprotokoll 10\.03\.2026 .* Müller-Lüdenscheidt, Jörg · geb\. 17\.04\.1961 ENTWURF/,
  );
  const expected = [
    "Musterkasse",
    "88 kg",
    "Penicillin",
    "Ramipril",
    "<b>Hinterhaus</b>",
    "92/60 mmHg",
    "V akute Lebensgefahr",
    "A. Beispiel, B. Muster",
    "Dr. Muster",
    "Herzkatheterlabor",
    "Ich lehne Sauerstoff ab.",
    "Morphin 2 Gaben, Σ 5 mg",
  ];
  assert.deepEqual(
    expected.filter((part) => !text.includes(part)),
    [],
  );
  assert.equal(
    await page
      .getByRole("img", { name: /^Unterschrift: J\. Müller/ })
      .locator("path")
      .getAttribute("d"),
    signature,
  );
  assert.equal(
    await page.locator(".protocol").evaluate((sheet) => getComputedStyle(sheet).backgroundColor),
    "rgb(255, 255, 255)",
  );
  const pages = await printedPages(page);
  assert.deepEqual([...new Set(pages)], ["210 x 297"]);
  assert.ok(pages.length <= 3, `${pages.length} pages`);
});

test("what comes after finalizing is shown as an addition, also once it is signed", async () => {
  const { id, rtw, nef } = await twoCrews(stage);
  await nef.sign();
  await rtw.sign();
  const { page } = await openAt(stage, "rtw-1", id, "protokoll");
  const state = page.locator(".protocol-state");
  await state.getByText("Abgeschlossen", { exact: true }).waitFor();
  assert.doesNotMatch(await words(page.locator(".protocol")), /Nachtrag|Entwurf/i);

  await nef
    .write({ "event/more": drug("10:30", "morphin", "2"), "patient/given-name": "Jürgen" }, at("12:00"))
    .sync();
  await state.getByText("Mit offenen Nachträgen").waitFor();
  assert.match(
    await words(card(page, "Unterschriften")),
    /NEF 1 [^]*deckt spätere Änderungen nicht ab\. RTW 1/,
  );
  await nef.sign();
  await rtw.sign();
  await state.getByText("Abgeschlossen", { exact: true }).waitFor();
  const additions = await words(card(page, "Nachträge nach dem Abschluss"));
  assert.match(additions, /12:00, NEF 1, [^:]+: Vorname: Jürgen \(vorher: Jörg\)/);
  assert.match(additions, /10:30 Morphin 2 mg/);
  assert.equal(await page.locator(".protocol-course").getByText("Nachtrag", { exact: true }).count(), 1);
});

test("a long mission prints every event, and a mistyped day does not squeeze the chart", async () => {
  const { id, nef, sync } = await twoCrews(stage);
  const minutes = Array.from({ length: 150 }, (_, minute) =>
    new Date(Date.parse(at("10:45")) + minute * 60_000).toISOString(),
  );
  nef.write(
    Object.fromEntries(
      minutes.map((time, index) => [`event/v${index}`, vitals(time, 80 + (index % 9), 120, 80, 97)]),
    ),
  );
  nef.write({
    "event/death": note("13:20", "Sichere Zeichen", "death"),
    "event/yesterday": vitals("2026-03-09T10:30:00+01:00", 90, 120, 80, 97),
  });
  await sync();
  const { page } = await openAt(stage, "nef-1", id, "protokoll");
  await page.getByText("Nicht gezeichnet, weil Stunden entfernt: 1").first().waitFor();
  assert.equal(await page.locator(".protocol-course li").count(), 9 + 150 + 2);
  assert.match(await words(card(page, "Notfallereignis")), /Todesfeststellung Sichere Zeichen 13:20/);
  assert.match(await words(page.locator(".protocol-course li").first()), /^09\.03\. 10:30 /);
  assert.ok((await printedPages(page)).length > 3);
});

test("every addition and every new writer's name is on the paper without a reload", async () => {
  const { id, rtw, nef } = await twoCrews(stage);
  await nef.sign();
  await rtw.sign();
  const { page } = await openAt(stage, "rtw-1", id, "protokoll");
  const additions = card(page, "Nachträge nach dem Abschluss");
  for (const text of ["Eins", "Zwei", "Drei"]) {
    await nef.write({ [`event/${text}`]: note("10:30", text) }).sync();
    await additions.getByText(text).waitFor();
  }
  await nef.write({ "name/staff/s-1": "Dr. Nora Beispiel", "patient/weight": "80" }).sync();
  await additions.getByText("Gewicht").waitFor();
  assert.equal(await additions.locator("li").count(), 4);

  // The physician is not on the ambulance's staff list, and writes only after joining.
  const code = randomCode();
  const [first, second] = ["rtw-1", "nef-1"].map((unit) => new ScriptedDevice(stage.server, unit, code));
  const open = await first.write({ "event/first": note("10:00", "Zuerst") }).sync();
  await second.sync();
  await page.goto("/#/");
  await page.locator(`a[href*="${open}"]`).first().waitFor();
  await goTo(page, open, "protokoll");
  await page.getByText("Zuerst").first().waitFor();
  await untilSynced(page);
  await second.write({ "event/second": note("10:05", "Danach") }).sync();
  await page.locator(".protocol-course").getByText("NEF 1, Dr. Nora Beispiel").waitFor();
});
