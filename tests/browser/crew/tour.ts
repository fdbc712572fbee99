import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { formatClock } from "../../../web/src/time/format.ts";
import { MINUTE } from "../../../web/src/time/zone.ts";
import { randomCode, REPOSITORY, ScriptedDevice, type Stage, untilSynced } from "../harness/index.ts";
import type { Tablet } from "./tablet.ts";

type Writes = { unit: string; write: Record<string, unknown> }[];

/** The STEMI script's steps, moved in time so that its handover was just now. */
async function recentStemi(): Promise<{ writes: Writes; at: (time: string) => string }> {
  const shift = Math.floor(Date.now() / MINUTE) * MINUTE - Date.parse("2026-03-10T10:45:00+01:00");
  const moved = (instant: string) => new Date(Date.parse(instant) + shift).toISOString().replace(".000", "");
  const text = await readFile(join(REPOSITORY, "tests/fixtures/missions/stemi.json"), "utf8");
  const { steps } = JSON.parse(text.replace(/2026-03-10T[\d:+]+/g, moved)) as { steps: object[] };
  return {
    writes: steps.filter((step): step is Writes[number] => "write" in step),
    at: (time) => moved(`2026-03-10T${time}:00+01:00`),
  };
}

/**
 * Takes the physician's tablet through every screen and sheet of the crew app, and calls `show` at each.
 * The mission is the STEMI, with a little more than its script has.
 */
export async function tour(stage: Stage, nef: Tablet, show: (scene: string) => Promise<void>): Promise<void> {
  const { writes, at } = await recentStemi();
  const code = randomCode();
  const [ambulance, physician] = [
    new ScriptedDevice(stage.server, "rtw-1", code),
    new ScriptedDevice(stage.server, "nef-1", code),
  ];
  const play = async (steps: Writes, time: string) => {
    for (const { unit, write } of steps) (unit === "rtw-1" ? ambulance : physician).write(write, at(time));
    await ambulance.sync();
    await physician.sync();
    return ambulance.sync();
  };
  const vitals = (time: string, sys: number, dia: number, rate: number, saturation: number) => ({
    kind: "findings",
    at: at(time),
    values: {
      SystolischerBlutdruck: `${sys}`,
      "diastolic-pressure": `${dia}`,
      Herzfrequenz: `${rate}`,
      Sauerstoffsaettigung: `${saturation}`,
    },
  });
  ambulance.write(
    {
      "unit/rtw-1/crew-names": "Beispiel, Muster",
      "patient/street": "Beispielweg 7",
      "patient/postal-code": "70000",
      "patient/city": "Musterstadt",
      "event/history": {
        kind: "note",
        at: at("10:03"),
        topic: "history",
        text: "Seit 40 Minuten Druck hinter dem Brustbein, strahlt in den linken Arm aus.",
      },
      "event/allergies": { kind: "note", at: at("10:03"), topic: "allergies", text: "Penicillin" },
      "event/second": vitals("10:08", 100, 65, 106, 94),
      "event/third": vitals("10:21", 110, 70, 98, 96),
      "event/fourth": vitals("10:31", 120, 75, 92, 97),
    },
    at("10:08"),
  );
  const id = await play(writes.slice(0, 2), "10:16");

  const { page } = nef;
  const screen = async (step: string, scene = step) => {
    await nef.open(id, step);
    await page.locator(`.mission[data-step="${step}"]`).waitFor();
    await show(scene);
  };
  const sheet = async (scene: string, open: () => Promise<unknown>) => {
    await open();
    await nef.sheet.waitFor();
    await show(scene);
    while ((await nef.sheets.count()) > 0) {
      const discard = nef.button("Verwerfen", nef.sheet);
      await ((await discard.count()) > 0 ? discard : nef.button("Schließen", nef.sheet)).click();
    }
  };

  await page.getByText("Müller-Lüdenscheidt").waitFor();
  await show("einsatzliste");
  await sheet("beitreten", () => nef.tap("Einsatz beitreten"));
  await screen("patient", "patient-strittig");
  await sheet("strittig", () => nef.tap("Klären"));
  await screen("abschluss", "abschluss-offen");
  await play(writes.slice(2, 3), "10:20");
  await play([{ unit: "nef-1", write: { "event/morphine": writes[3]?.write["event/morphine"] } }], "10:20");
  await page.getByRole("group", { name: "Strittig: Geburtsdatum" }).waitFor({ state: "detached" });

  await screen("alarm");
  await sheet("zeit", async () => {
    await nef.tap("Transportbeginn: Zeit wählen");
    await nef.keys(formatClock(at("10:24"), "Europe/Berlin").slice(0, 5).replace(":", ""));
  });
  await sheet("menue", () => nef.tap("Menü"));
  await sheet("noch-offen", async () => {
    await nef.tap("Menü");
    await nef.tap(/^Noch offen/, nef.sheet);
  });
  await screen("patient");
  await screen("befunde");
  await sheet("befund", async () => {
    await nef.quick("Befund");
    await nef.keys("125 80 88 97");
    for (const finding of ["frei", "Sinusrhythmus", "Infarkt-EKG/STEMI"]) await nef.tap(finding, nef.sheet);
    await nef.sheet.locator(".sheet-body").evaluate((body) => body.scrollTo(0, 0));
  });
  await sheet("gcs", async () => {
    await nef.tap(/^Bewusstsein/, nef.main);
    await nef.tap("aus Teilen");
    for (const part of ["auf Aufforderung (3)", "desorientiert (4)", "gezielte Abwehr (5)"])
      await nef.tap(part);
  });
  await sheet("verletzung", () => nef.tap("Thorax"));
  await screen("therapie");
  await sheet("medikament", () => nef.quick("Medikament"));
  await sheet("medikament-suche", async () => {
    await nef.quick("Medikament");
    await nef.type("Medikament suchen", "heprin");
  });
  await sheet("dosis", () => nef.drug("Morphin", "2", "mg"));
  await sheet("massnahmen", () => nef.quick("Maßnahme"));
  await sheet("notiz", () => nef.quick("Notiz"));
  await screen("uebergabe", "verbleib");
  await nef.tap("Übernehmen");
  await sheet("uebergabebefund", () => nef.tap("Werte prüfen und bestätigen"));
  await sheet("verweigerung", async () => {
    await nef.tap("Ablehnung aufnehmen");
    await nef.tap("Transport", nef.sheet);
  });
  for (const step of ["besatzungen", "voranmeldung", "reanimation", "felder"]) await screen(step);

  await untilSynced(page);
  await physician.sync();
  await play(writes.slice(3), "10:44");
  await nef.open(id, "uebergabe");
  await nef.main.getByText("vollständig").waitFor();
  for (const step of ["uebergabe", "verlauf", "zusammenfassung", "protokoll", "abschluss"])
    await screen(step);
  await nef.sign();
  await show("unterschrieben");

  await page.getByLabel("Zur Einsatzliste").click();
  await nef.start();
  await show("neuer-einsatz");
  await nef.step("Befunde");
  await nef.tap("Thorax");
  await nef.save("schwer");
  await nef.tap("Bein links");
  await nef.save("mittel");
  await nef.button("Bein links mittel").scrollIntoViewIfNeeded();
  await show("verletzungen");
  await nef.step("Abschluss");
  await show("abschluss-leer");
}
