import assert from "node:assert/strict";
import { after, afterEach, before, test } from "node:test";
import type { Page } from "playwright-core";
import { PHONE, Stage, untilSynced } from "./harness/index.ts";
import {
  assertUsable,
  at,
  button,
  card,
  drug,
  goTo,
  note,
  openAt,
  section,
  twoCrews,
  wholeProtocol,
  words,
} from "./reading/records.ts";

let stage: Stage;
before(async () => (stage = await Stage.start()));
afterEach(() => stage.clear());
after(() => stage.close());

const totalOf = (page: Page, name: string) =>
  section(page, "drugs").locator(".lines > div", { hasText: name });

test("a disputed dose is disputed on every screen until one tap decides it, which can be undone", async () => {
  const { id, rtw, nef, sync } = await twoCrews(stage);
  rtw.write({ "event/morphine": drug("10:15", "morphin", "4") }, at("10:17"));
  nef.write({ "event/morphine": drug("10:15", "morphin", "5") }, at("10:18"));
  await sync();
  const { page } = await openAt(stage, "nef-1", id, "zusammenfassung", { viewport: PHONE });
  for (const step of ["zusammenfassung", "protokoll", "verlauf"]) {
    await goTo(page, id, step);
    const total = totalOf(page, "Morphin");
    assert.match(
      await words(total),
      /^Morphin strittig .*nicht mitgezählt: (?=.* 4 mg i\.v\. \(RTW 1\))(?=.* oder )(?=.* 5 mg i\.v\. \(NEF 1\))/,
    );
  }
  await page.locator(".chart svg").getByText("Morphin strittig").waitFor();
  await page.locator(".event", { hasText: "strittig" }).waitFor();

  const sides = page.getByRole("group", { name: "Strittig: Morphin" }).getByRole("button");
  assert.match(await words(sides.filter({ hasText: "RTW 1" })), /4 mg i\.v\. RTW 1 10:17 \S/);
  const [left, right] = [await sides.first().boundingBox(), await sides.last().boundingBox()];
  assert.equal(left?.y, right?.y);
  await assertUsable(page);

  await sides.filter({ hasText: "NEF 1" }).click();
  await section(page, "drugs")
    .locator(".said-value", { hasText: /^5\smg i\.v\.$/ })
    .waitFor();
  await button(page, "Rückgängig").click();
  await sides.filter({ hasText: "RTW 1" }).click();
  await untilSynced(page);
  await section(page, "drugs")
    .locator(".said-value", { hasText: /^4\smg i\.v\.$/ })
    .waitFor();
  const status = await stage.server.call<{ conflicts: string[] }>("office", "GET", `/records/${id}`);
  assert.deepEqual(status.conflicts, []);
});

test("two crews keep both versions of a note, and settle a doubled dose for each other", async () => {
  const { id, rtw, nef, sync } = await wholeProtocol(stage);
  rtw.write({
    "event/allergies": note("10:03", "Penicillin, Latex", "allergies"),
    "event/heparin": drug("10:18", "uf-heparin", "5000", "IE"),
  });
  nef.write({
    "event/allergies": note("10:03", "Penicillin, Jod", "allergies"),
    "event/aspirin": drug("10:14", "acetylsalicylsaeure", "0.25", "g"),
  });
  await sync();
  const { page } = await openAt(stage, "nef-1", id, "verlauf");
  const other = await openAt(stage, "rtw-1", id, "zusammenfassung");
  const heparin = totalOf(other.page, "Heparin");
  assert.match(await words(heparin), /5000 IE oder 10000 IE.*evtl\. doppelt erfasst/);
  await assertUsable(other.page);

  await button(page, "Beide behalten").click();
  await page
    .getByRole("group", { name: /Heparin: eine Gabe oder zwei/ })
    .getByRole("button", { name: "Eine Gabe" })
    .click();
  await page
    .getByRole("group", { name: /Acetylsalicylsäure: eine Gabe/ })
    .getByRole("button", { name: "Zwei Gaben" })
    .click();
  await other.page.locator(".doubt").first().waitFor({ state: "detached" });
  assert.equal(await words(heparin), "UF Heparin 5000 IE i.v. 10:16");
  assert.match(await words(totalOf(other.page, "Acetyl")), / 500 mg in 2 Gaben: .*10:14/);
  const allergies = await section(other.page, "allergies").locator(".said-value").allInnerTexts();
  assert.deepEqual(allergies.map((text) => text.trim()).sort(), ["Penicillin, Jod", "Penicillin, Latex"]);
});

test("the timeline says who did what, and an event is corrected, withdrawn and restored from it", async () => {
  const { id, rtw, sync } = await twoCrews(stage);
  rtw.write(
    { "event/late": note("10:06", "Tochter verständigt"), "event/strange": { kind: "x-ray" } },
    at("10:50"),
  );
  await sync();
  const seat = await openAt(stage, "nef-1", id, "verlauf", { viewport: PHONE });
  const { page } = seat;
  const row = (text: string) => page.locator(".event", { hasText: text });
  assert.match(
    await words(row("Tochter")),
    /^10:06 Notiz Tochter verständigt RTW 1 \S.* nachgetragen 10:50$/,
  );
  assert.match(
    await words(row("Morphin")),
    /^10:15 Morphin 3 mg i\.v\. NEF 1 .*korrigiert 10:44 von NEF 1, Dr\. Nora Beispiel, vorher: 30 mg i\.v\.$/,
  );
  await page.getByText("Gespeicherte Einträge, die hier nicht gezeigt werden können: 1").waitFor();
  assert.match(await words(page.locator(".presence")), /^RTW 1 (gerade eben|vor \d min) abgeglichen$/);
  seat.network.cut();
  await page.getByText("Neuere Einträge der anderen können fehlen").waitFor();

  await row("Morphin").click();
  assert.match(await words(page.locator(".history")), /30 mg i\.v\. ersetzt.* 3 mg/);
  const [withdraw, correct] = [
    await button(page, "Zurückziehen").boundingBox(),
    await button(page, "Korrigieren").boundingBox(),
  ];
  assert.ok(withdraw && correct && correct.y - withdraw.y - withdraw.height >= 96, "withdrawing sits apart");
  await assertUsable(page);
  await button(page, "Korrigieren").click();
  await page.getByRole("group", { name: "Ziffern" }).getByRole("button", { name: "2" }).click();
  await button(page, "Speichern").click();
  const totals = card(page, "Medikamente, Summen");
  await totals.getByText(/^2\smg i\.v\.$/).waitFor();

  await row("Morphin").click();
  await button(page, "Zurückziehen").click();
  await row("Morphin").getByText("zurückgezogen").waitFor();
  await totals.getByText("Morphin").waitFor({ state: "detached" });
  await row("Morphin").click();
  await button(page, "Wiederherstellen").click();
  await totals.getByText(/^2\smg i\.v\.$/).waitFor();
});

test("an entry that another vehicle delivered is marked until its own has signed", async () => {
  const { id, rtw, nef } = await twoCrews(stage);
  nef.write({ "event/relayed": note("10:30", "Über den RTW gekommen") }, at("10:30"));
  await rtw.takeFrom(nef).sync();
  const { page } = await openAt(stage, "rtw-1", id, "verlauf");
  const mark = page
    .locator(".event", { hasText: "Über den RTW" })
    .getByText("über anderes Gerät übermittelt");
  await mark.waitFor();
  await nef.sign();
  await mark.waitFor({ state: "detached" });
});
