/**
 * Makes the pictures in docs/images:  node --import tsx browser/screenshots.ts
 * Given a folder, it puts every screen there instead, on a phone and a tablet, by day and by night.
 */

import { mkdir } from "node:fs/promises";
import { join } from "node:path";
import { Tablet } from "./crew/tablet.ts";
import { tour } from "./crew/tour.ts";
import { PHONE, REPOSITORY, Stage, TABLET, TABLET_UPRIGHT } from "./harness/index.ts";

const VIEWS = {
  phone: { viewport: PHONE, colorScheme: "light" },
  "phone-night": { viewport: PHONE, colorScheme: "dark" },
  tablet: { viewport: TABLET, colorScheme: "light" },
  "tablet-night": { viewport: TABLET, colorScheme: "dark" },
  upright: { viewport: TABLET_UPRIGHT, colorScheme: "light" },
} as const;
type View = keyof typeof VIEWS;

const IN_THE_DOCS: Record<string, View> = {
  verlauf: "tablet",
  befund: "phone",
  dosis: "phone-night",
  "patient-strittig": "phone",
  uebergabebefund: "tablet-night",
};

const [everything] = process.argv.slice(2);
const folder = everything ?? join(REPOSITORY, "docs/images");
await mkdir(folder, { recursive: true });
const stage = await Stage.start();
try {
  const nef = await Tablet.of(stage, "nef-1", { viewport: PHONE });
  const { page } = nef;
  await tour(stage, nef, async (scene) => {
    const views = everything ? (Object.keys(VIEWS) as View[]) : [IN_THE_DOCS[scene] ?? []].flat();
    for (const view of views) {
      await page.setViewportSize(VIEWS[view].viewport);
      await page.emulateMedia({ colorScheme: VIEWS[view].colorScheme });
      await page.locator(`html[data-theme="${view.endsWith("night") ? "night" : "day"}"]`).waitFor();
      // The docs show the dispute itself, which a phone has further down.
      if (!everything && scene === "patient-strittig") await nef.field("Geschlecht").scrollIntoViewIfNeeded();
      const fullPage =
        everything !== undefined && view === "phone" && (await page.getByRole("dialog").count()) === 0;
      await page.screenshot({ path: join(folder, `${scene}-${view}.png`), fullPage });
    }
    await page.setViewportSize(PHONE);
  });
} finally {
  await stage.close();
}
