// Writes tests/fixtures/device/format-<version>.json: a locked tablet with a note and a signature unsent.
// Run it once for each new stored format: node --import tsx browser/device/make-fixture.ts

import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { REPOSITORY, Stage, untilSynced } from "../harness/index.ts";
import { readStoredData } from "./stored-data.ts";
import { button, openStep, saveNote, seedFalseAlarm, sign, toList } from "./tablet.ts";

const stage = await Stage.start();
try {
  const { id } = await seedFalseAlarm(stage.server);
  const { page, network } = await stage.crew("rtw-1");
  await openStep(page, id, "verlauf");
  await saveNote(page, "Gesendet vor dem Funkloch");
  await untilSynced(page);
  network.cut();
  await saveNote(page, "Im Funkloch notiert");
  await sign(page, id);
  await toList(page);
  await button(page, "Sperren").click();
  await page.getByRole("heading", { name: "RTW 1 entsperren" }).waitFor();
  const data = await readStoredData(page);
  const file = join(REPOSITORY, "tests/fixtures/device", `format-${data.version}.json`);
  await writeFile(file, `${JSON.stringify(data)}\n`, { flag: "wx" });
} finally {
  await stage.close();
}
