import { join } from "node:path";
import type { Locator, Page } from "playwright-core";
import { assertAccessible } from "../harness/index.ts";

export const button = (scope: Page | Locator, name: string | RegExp) =>
  scope.getByRole("button", { name, exact: true });

/** Runs axe by day and by night. With SCREENSHOTS set to a folder, it also saves both views there. */
export async function inspect(page: Page, screen: string) {
  for (const [colorScheme, theme] of [
    ["dark", "night"],
    ["light", "day"],
  ] as const) {
    await page.emulateMedia({ colorScheme });
    await page.locator(`html[data-theme=${theme}]`).waitFor();
    await assertAccessible(page, `${screen} by ${theme}`);
    if (process.env.SCREENSHOTS)
      await page.screenshot({ path: join(process.env.SCREENSHOTS, `${screen}-${theme}.png`) });
  }
}

/** Submits the open dialog, and waits until the server has taken it. */
export async function submit(page: Page, name: string) {
  await button(page.getByRole("dialog"), name).click();
  await page.getByRole("dialog").waitFor({ state: "detached" });
}
