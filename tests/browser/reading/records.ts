/** Records for the screens on which one is read, and the way to those screens. */

import assert from "node:assert/strict";
import type { Locator, Page } from "playwright-core";
import {
  assertAccessible,
  PHONE,
  type ScriptedDevice,
  type Seat,
  type SeatOptions,
  seedMission,
  type Stage,
  TABLET,
  until,
} from "../harness/index.ts";
import { assertWholeWords } from "./whole-words.ts";

export interface TwoCrews {
  id: string;
  rtw: ScriptedDevice;
  nef: ScriptedDevice;
  /** Lets both scripted devices exchange what they wrote. */
  sync(): Promise<void>;
}

/** A time on the day of the `stemi` mission. */
export const at = (clock: string) => `2026-03-10T${clock}:00+01:00`;

export const drug = (clock: string, term: string, dose: string, dose_unit = "mg") => ({
  kind: "drug",
  at: at(clock),
  term,
  dose,
  dose_unit,
  route: "iv",
});

export const note = (clock: string, text: string, topic?: string) => ({
  kind: "note",
  at: at(clock),
  text,
  topic,
});

export const cpr = (clock: string, step: string, by?: string) => ({ kind: "cpr", at: at(clock), step, by });

export const measure = (clock: string, field: string, code: string) => ({
  kind: "measure",
  at: at(clock),
  field,
  code,
});

export const findings = (clock: string, values: Record<string, string | string[]>) => ({
  kind: "findings",
  at: at(clock),
  values,
});

export const vitals = (
  time: string,
  pulse: number,
  systolic: number,
  diastolic: number,
  saturation: number,
) => ({
  kind: "findings",
  at: time,
  values: {
    Herzfrequenz: `${pulse}`,
    SystolischerBlutdruck: `${systolic}`,
    "diastolic-pressure": `${diastolic}`,
    Sauerstoffsaettigung: `${saturation}`,
  },
});

let orders = 0;

/** A scripted mission under order numbers of its own, so that one server can hold many. */
export async function twoCrews(stage: Stage, name = "stemi"): Promise<TwoCrews> {
  const { id, devices } = await seedMission(stage.server, name);
  const [rtw, nef] = [devices["rtw-1"], devices["nef-1"]];
  assert.ok(rtw && nef);
  for (const device of [rtw, nef])
    device.write({ [`unit/${device.unit}/Primaerschluessel`]: `${26_039_000 + orders++}` }, at("10:20"));
  const sync = async () => {
    for (const device of [rtw, nef, rtw]) await device.sync();
  };
  await sync();
  return { id, rtw, nef, sync };
}

/** The `stemi` mission with much of what the protocol holds beyond MIND. */
export async function wholeProtocol(stage: Stage): Promise<TwoCrews> {
  const crews = await twoCrews(stage);
  crews.rtw.write(
    {
      "patient/street": "Beispielweg 12",
      "patient/postal-code": "70000",
      "patient/city": "Musterstadt",
      "patient/insurer": "Musterkasse",
      "patient/weight": "88",
      "unit/rtw-1/crew-names": "A. Beispiel, B. Muster",
      "unit/rtw-1/keyword": "A2-INTERN",
      "unit/rtw-1/address": "Beispielweg 12, Musterstadt",
      "unit/rtw-1/alarm-text": "A2-INTERN Brustschmerz, 2. OG <b>Hinterhaus</b>",
      "event/history": note(
        "10:03",
        "Seit 9:20 Uhr Druck hinter dem Brustbein, in den linken Arm ausstrahlend.",
        "history",
      ),
      "event/allergies": note("10:03", "Penicillin", "allergies"),
      "event/medication": note("10:04", "Ramipril, Metformin", "medication"),
      "event/v1": vitals(at("10:08"), 112, 92, 60, 94),
    },
    at("10:09"),
  );
  crews.rtw.write(
    { "event/v2": vitals(at("10:21"), 98, 112, 70, 96), "event/v3": vitals(at("10:31"), 92, 118, 74, 97) },
    at("10:31"),
  );
  crews.nef.write(
    {
      "patient/naca": "5",
      "event/morphine-2": drug("10:28", "morphin", "2"),
      "unit/nef-1/handed-to": "Dr. Muster",
    },
    at("10:29"),
  );
  await crews.sync();
  return crews;
}

export async function goTo(page: Page, id: string, step: string) {
  await page.evaluate((hash) => (location.hash = hash), `#/einsatz/${id}/${step}`);
  await page.locator(".mission-main").waitFor();
}

export async function openAt(
  stage: Stage,
  unit: string,
  id: string,
  step: string,
  options?: SeatOptions,
): Promise<Seat> {
  const seat = await stage.crew(unit, options);
  await seat.page.locator(`a[href*="${id}"]`).first().waitFor();
  await goTo(seat.page, id, step);
  return seat;
}

export const button = (page: Page, name: string | RegExp) => page.getByRole("button", { name });

export const card = (page: Page, title: string | RegExp) =>
  page.locator("section", { has: page.getByRole("heading", { name: title }) }).last();

/** A section of the summary, on whichever screen or sheet shows it. */
export const section = (page: Page, id: string) => page.locator(`[data-section="${id}"]`);

/** With single, plain spaces. */
export const words = async (locator: Locator) => (await locator.innerText()).replace(/\s+/g, " ").trim();

/** Waits until it does, since an entry may still be on its way. */
export async function assertSays(locator: Locator, pattern: RegExp) {
  let said = "";
  await until(`${locator} says ${pattern}`, async () => pattern.test((said = await words(locator)))).catch(
    (cause: unknown) => assert.fail(new Error(`${locator} says "${said}", and not ${pattern}`, { cause })),
  );
}

/** Axe finds nothing, nothing sticks out sideways and every target fits a glove, on both sizes and in both themes. */
export async function assertUsable(page: Page) {
  for (const viewport of [PHONE, TABLET]) {
    await page.setViewportSize(viewport);
    for (const [colorScheme, theme] of [
      ["dark", "night"],
      ["light", "day"],
    ] as const) {
      await page.emulateMedia({ colorScheme });
      await page.locator(`html[data-theme="${theme}"]`).waitFor();
      await assertAccessible(page, `${page.url()} at ${viewport.width} px, ${theme}`);
    }
    assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), viewport.width);
    await assertWholeWords(page);
    const small = await page
      .locator(":is(main, dialog) :is(button, a, summary):visible")
      .evaluateAll((targets) =>
        targets
          .filter(
            (target) =>
              Math.min(target.getBoundingClientRect().width, target.getBoundingClientRect().height) < 47.5,
          )
          .map((target) => target.outerHTML),
      );
    assert.deepEqual(small, []);
  }
}
