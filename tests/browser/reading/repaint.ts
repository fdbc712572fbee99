/** Measures how long a record of 600 entries takes from a tap to the next frame, at a quarter of the CPU's speed. */

import type { Locator } from "playwright-core";
import { Stage, TABLET, untilSynced } from "../harness/index.ts";
import { drug, goTo, openAt, twoCrews, vitals } from "./records.ts";

const ENTRIES = 600;
const ROUNDS = 15;
/** Cleared, so that the mission is under way now. */
const TIMES = [
  "ZeitAusruecken",
  "ZeitAnkunftEinsatzort",
  "ZeitAnkunftPatientPatientenkontakt",
  "ZeitTransportbeginn",
  "ZeitEintreffenTransportziel",
  "ZeitUebergabePatient",
];
const SLOWDOWN = 4;
const DRUGS = ["morphin", "fentanyl", "midazolam", "adrenalin", "ketamin-esketamin", "rocuronium"];

const stage = await Stage.start();
try {
  const { id, rtw, nef, sync } = await twoCrews(stage);
  for (const device of [rtw, nef]) {
    device.write(Object.fromEntries(TIMES.map((name) => [`unit/${device.unit}/${name}`, null])));
    device.write({ [`unit/${device.unit}/ZeitAlarm`]: new Date().toISOString() });
  }
  const events = Array.from({ length: ENTRIES - rtw.entries.length }, (_, index) => {
    const at = new Date(Date.now() - index * 15_000).toISOString();
    const given = { ...drug("10:00", DRUGS[(index / 4) % DRUGS.length] ?? "", `${index}`), at };
    return [
      `event/many-${index}`,
      index % 4 === 0 ? given : vitals(at, 70 + (index % 40), 110 + (index % 30), 70, 96),
    ];
  });
  nef.write(Object.fromEntries(events));
  await sync();

  const { page, context, network } = await openAt(stage, "nef-1", id, "verlauf", { viewport: TABLET });
  await untilSynced(page);
  network.cut();
  const devtools = await context.newCDPSession(page);
  await devtools.send("Emulation.setCPUThrottlingRate", { rate: SLOWDOWN });

  const tap = (target: Locator) =>
    target.evaluate(async (element: HTMLElement) => {
      await new Promise((resolve) => requestIdleCallback(resolve));
      const start = performance.now();
      element.click();
      // A link takes effect in a task of its own.
      if (element.matches("a"))
        await new Promise((resolve) => addEventListener("hashchange", resolve, { once: true }));
      await new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)));
      return performance.now() - start;
    });
  const measure = async (what: string, round: () => Promise<number>) => {
    const times = [];
    for (let count = 0; count < ROUNDS; count++) times.push(await round());
    times.sort((a, b) => a - b);
    console.log(
      `${what}: median ${times[ROUNDS >> 1]?.toFixed(0)} ms, best ${times[0]?.toFixed(0)}, worst ${times.at(-1)?.toFixed(0)}`,
    );
  };

  await page.locator(".event").first().click();
  await page.getByRole("button", { name: "Zurückziehen" }).click();
  await measure("An entry changes the timeline, chart and totals", async () => {
    await page.locator(".event").first().click();
    await page.getByRole("button", { name: "Wiederherstellen" }).click();
    return tap(page.locator(".toast", { hasText: "wiederhergestellt" }).getByRole("button"));
  });
  for (const [name, step] of [
    ["Verlauf", "verlauf"],
    ["Abschluss", "abschluss"],
  ]) {
    await measure(`Opening ${name}`, async () => {
      await goTo(page, id, "alarm");
      return tap(page.locator(`.steps a[href$="/${step}"]`));
    });
  }
  await goTo(page, id, "reanimation");
  await measure("A tap on the resuscitation screen", () =>
    tap(page.locator('.cpr-key:not([aria-busy="true"])', { hasText: "Schock" })),
  );
} finally {
  await stage.close();
}
