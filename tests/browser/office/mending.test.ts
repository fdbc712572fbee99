import assert from "node:assert/strict";
import { test } from "node:test";
import type { Page } from "playwright-core";
import type { Hospital } from "../../../web/src/generated/Hospital.ts";
import { VOCABULARY } from "../../../web/src/record/vocabulary.ts";
import { entriesOn, useStage } from "../device/tablet.ts";
import { seedMission } from "../harness/index.ts";
import { declaring, FURTHER_FACTS } from "../harness/vocabulary.ts";
import { button, DESK, dialog, fill } from "./desk.ts";

const stage = useStage();

async function recordPage(mission: string) {
  const { id } = await seedMission(stage().server, mission);
  const prepare = declaring({ facts: FURTHER_FACTS });
  const { page } = await stage().visit(`/office/#token=${stage().server.access.office}&to=/records/${id}`, {
    viewport: DESK,
    prepare,
  });
  const written = async () => {
    const entries = (await entriesOn(stage().server, id)).filter(({ unit }) => unit === "office");
    return Object.fromEntries(entries.map(({ path, value }) => [path, value]));
  };
  return { page, written };
}

/** The button is busy until the record has been loaded again. */
const openSheet = (page: Page) =>
  button(page, "Angabe ändern").first().and(page.locator(":not([aria-busy])")).click();

async function tryToMend(page: Page, name: string, values: Record<string, string>) {
  await openSheet(page);
  await fill(dialog(page), { Feld: name, ...values, Grund: "Rückruf der Besatzung" });
  await button(dialog(page), "Eintragen").click();
}

async function mend(...mending: Parameters<typeof tryToMend>) {
  await tryToMend(...mending);
  await dialog(mending[0]).waitFor({ state: "detached" });
}

test("the office can add any declared fact, a finer answer with its coarse one, and a hospital by its name", async () => {
  const form = (name: string) => ({ name, nummer_zk: "999999999", retired: false });
  await stage().server.call("office", "POST", "/hospitals", form("Haus Nord"));
  const south = await stage().server.call<Hospital>("office", "POST", "/hospitals", form("Haus Süd"));
  const { page, written } = await recordPage("stemi");
  await openSheet(page);
  const offered = await dialog(page)
    .getByLabel("Feld")
    .locator("option")
    .evaluateAll((all) => all.map((one) => one.getAttribute("value")));
  const unoffered = VOCABULARY.facts.map(({ name }) => name).filter((name) => !offered.includes(name));
  assert.deepEqual(unoffered, ["leading-diagnosis", "refusal", "pre-notification"]);
  await button(dialog(page), "Schließen").click();

  await mend(page, "family-doctor", { Hausarzt: "Dr. Probe" });
  await mend(page, "height", { "Größe (cm)": "172,5" });
  await mend(page, "floor", { Stockwerk: "cellar" });
  await mend(page, "pregnant", { Schwanger: "no" });
  await mend(page, "last-seen-well", { "Zuletzt gesund gesehen": "2026-03-09T22:30" });
  await mend(page, "NummerZK", { Zielklinik: south.id });
  assert.deepEqual(await written(), {
    "patient/family-doctor": "Dr. Probe",
    "patient/height": "172.5",
    "patient/floor": "cellar",
    "patient/pregnant": false,
    "patient/last-seen-well": "2026-03-09T22:30:00+01:00",
    "patient/onset": "last-seen-well",
    "patient/SymptombeginnVor24h": "01",
    "patient/NummerZK": "999999999",
    "patient/destination-name": "Haus Süd",
    [`name/hospital/${south.id}`]: { name: "Haus Süd", number: "999999999" },
  });
});

test("the office is told of an impossible number, and of an answer that would not count", async () => {
  const { page, written } = await recordPage("false-alarm");
  await tryToMend(page, "weight", { "Gewicht (kg)": "800" });
  await dialog(page).getByText("Möglich sind 0,2 bis 500 kg.").waitFor();
  await fill(dialog(page), { Feld: "urgency", Dringlichkeit: "urgent" });
  await button(dialog(page), "Eintragen").click();
  await dialog(page).getByText("„Dringlichkeit“ würde nicht zählen: Es passt nicht zu „Verbleib“.").waitFor();
  assert.deepEqual(await written(), {});
});
