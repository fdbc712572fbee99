import assert from "node:assert/strict";
import { after, before, test } from "node:test";
import type { Page } from "playwright-core";
import { Tablet } from "./tablet.ts";
import { tour } from "./tour.ts";
import { assertAccessible, PHONE, Stage, TABLET, TABLET_UPRIGHT } from "../harness/index.ts";

const SMALLEST_TARGET = 48;

let stage: Stage;
before(async () => (stage = await Stage.start()));
after(() => stage.close());

/** Controls that are too small, and anything that makes the page or a sheet scroll sideways. */
function layoutFaults(page: Page): Promise<string[]> {
  return page.evaluate((smallest) => {
    const faults: string[] = [];
    for (const control of document.querySelectorAll("a[href], button, input, select, textarea, summary")) {
      const { width, height } = (control.closest("label") ?? control).getBoundingClientRect();
      if (control.checkVisibility() && Math.min(width, height) < smallest - 0.5) {
        faults.push(`${Math.round(width)} × ${Math.round(height)}: ${control.outerHTML.slice(0, 120)}`);
      }
    }
    for (const box of [
      document.documentElement,
      ...document.querySelectorAll(".sheet-body, .sheet-foot, .steps, .quick-bar"),
    ]) {
      if (box.scrollWidth > box.clientWidth) faults.push(`${box.className || "the page"} scrolls sideways`);
    }
    return faults;
  }, SMALLEST_TARGET);
}

test("every crew screen passes axe and has large targets, by day and night, on a phone and a tablet held both ways", async () => {
  const nef = await Tablet.of(stage, "nef-1", { viewport: PHONE });
  const { page } = nef;
  /** Each fault once, with where it was first seen. */
  const faults = new Map<string, string>();
  const note = (found: string[], where: string) =>
    found.forEach((fault) => faults.has(fault) || faults.set(fault, where));
  await tour(stage, nef, async (scene) => {
    for (const viewport of [TABLET, TABLET_UPRIGHT, PHONE]) {
      await page.setViewportSize(viewport);
      const where = `${scene} at ${viewport.width} px`;
      note(await layoutFaults(page), where);
      for (const colorScheme of ["dark", "light"] as const) {
        await page.emulateMedia({ colorScheme });
        await page.locator(`html[data-theme="${colorScheme === "dark" ? "night" : "day"}"]`).waitFor();
        await assertAccessible(page).catch((error: assert.AssertionError) =>
          note([error.actual ?? error].flat().map(String), `${where}, ${colorScheme}`),
        );
      }
    }
  });
  assert.equal(faults.size, 0, [...faults].map(([fault, where]) => `${where}: ${fault}`).join("\n"));
});
