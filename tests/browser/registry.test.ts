import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { after, afterEach, before, test } from "node:test";
import type { Page } from "playwright-core";
import { assertAccessible, REPOSITORY, seedMission, Stage } from "./harness/index.ts";

const fixture = (name: string) => join(REPOSITORY, "tests/fixtures", name);

let stage: Stage;
before(async () => (stage = await Stage.start()));
afterEach(() => stage.clear());
after(() => stage.close());

async function openPage(name: string): Promise<Page> {
  const { page } = await stage.account("office");
  await page.getByRole("link", { name, exact: true }).click();
  await page.getByRole("heading", { name, level: 1 }).waitFor();
  return page;
}

async function drop(page: Page, files: Record<string, string>) {
  await page.locator(".file-drop").waitFor();
  const dataTransfer = await page.evaluateHandle((given) => {
    const transfer = new DataTransfer();
    for (const [name, text] of Object.entries(given)) transfer.items.add(new File([text], name));
    return transfer;
  }, files);
  await page.locator(".file-drop").dispatchEvent("drop", { dataTransfer });
}

test("dropped files are checked together, and their text stays text", async () => {
  const page = await openPage("Datei prüfen");
  const clean = await readFile(fixture("missions/stemi.xml"), "utf8");
  await drop(page, { "gut.xml": clean });
  await page.getByText("Keine Fehler").waitFor();

  const faulty = clean.replace("<Geschlecht>01", "<Geschlecht>&lt;b&gt;fett&lt;/b&gt;");
  await drop(page, { "gut.xml": clean, "zweite.xml": faulty, "kaputt.xml": "<MIND>\n<a></b>" });
  await page.getByText("kaputt.xml, Zeile 2").waitFor();
  await page.getByRole("cell", { name: "<b>fett</b>" }).waitFor();
  await assertAccessible(page);
  await page.getByRole("button", { name: "2 × Primärschlüssel doppelt" }).click();
  await page.getByRole("cell", { name: "<b>fett</b>" }).waitFor({ state: "detached" });
  assert.equal(await page.getByRole("cell", { name: "Zuerst verwendet in gut.xml" }).count(), 2);
});

test("a month is refused for provisional codes, and delivered once the official list is in", async () => {
  await seedMission(stage.server, "stemi", { sign: true });
  const page = await openPage("Lieferung");
  const showMonth = () =>
    page.evaluate(() => (location.hash = "#/registry/delivery?projekt_id=90001&month=2026-03"));
  await showMonth();
  await page.getByText("1 Datensatz abgeschlossen, 1 davon noch zu liefern").waitFor();
  await page.getByRole("button", { name: "Datei herunterladen" }).click();
  await page.getByRole("alert").getByText("Vorläufige Codes in 1 von 1").waitFor();
  await assertAccessible(page);

  await page.getByRole("link", { name: "Zu den Codelisten" }).click();
  await page.getByLabel("Codeliste hierher ziehen").setInputFiles(fixture("registry/codes.xlsx"));
  await page.getByText("16 Codes gelesen").waitFor();
  const newTerm = page.getByRole("checkbox", { name: "Heparin", exact: true });
  await newTerm.waitFor();
  await page.getByRole("button", { name: "Suchen: UF Heparin" }).click();
  await page.getByLabel("Code oder Bezeichnung").fill("hepa");
  await page.getByRole("dialog").getByRole("button", { name: "2401 Heparin" }).click();
  await newTerm.waitFor({ state: "detached" });
  await page.getByRole("button", { name: "Codes übernehmen" }).click();
  await page.getByRole("button", { name: "Exporte neu erstellen" }).click();
  await page.getByText("1 neue Revision erstellt").waitFor();
  await assertAccessible(page);

  await showMonth();
  const downloading = page.waitForEvent("download");
  await page.getByRole("button", { name: "Datei herunterladen" }).click();
  const download = await downloading;
  assert.equal(download.suggestedFilename(), "MIND31_2026_90001_03.xml");
  assert.match(await readFile(await download.path(), "utf8"), /<Medikament>2401</);
  await page.getByText("Revision 2 am").waitFor();
  await assertAccessible(page);
});

test("the decisions about a code list are accessible", async () => {
  const page = await openPage("Codelisten");
  await drop(page, { "codes.csv": "Feld;Code;Bezeichnung\nInfusion;3001;Kochsalzlösung\n;x;Vertippt" });
  await page.getByText("Nicht gelesen: 1 Zeile").waitFor();
  await page.getByRole("button", { name: "3001 Kochsalzlösung" }).click();
  await page.getByRole("heading", { name: "Zeilen ohne Begriff: 0" }).waitFor();
  await assertAccessible(page);
});

test("the operator says which hospital a row of the directory is", async () => {
  const page = await openPage("Klinikverzeichnis");
  await drop(page, { "kliniken.csv": "Nummer;Klinik\n413;KKH Beispielheim\n815;Marienhospital" });
  await page.getByLabel("Entscheidung für KKH Beispielheim").selectOption("kreiskrankenhaus");
  await page.getByLabel("Unfallklinik Probehausen (000000007) stilllegen").check();
  await assertAccessible(page);
  await page.getByRole("button", { name: "Verzeichnis übernehmen" }).click();
  await page.getByText("1 neu, 1 geändert, 1 stillgelegt").waitFor();
});
