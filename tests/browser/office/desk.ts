import { readFile } from "node:fs/promises";
import type { Locator, Page } from "playwright-core";
import { assertAccessible, OPEN_DIALOG } from "../harness/index.ts";

export const DESK = { width: 1440, height: 900 };

export const button = (within: Page | Locator, name: string | RegExp) =>
  within.getByRole("button", { name, exact: typeof name === "string" });

export const link = (within: Page | Locator, name: string) => within.getByRole("link", { name, exact: true });

export const row = (within: Page | Locator, text: string) =>
  within.getByRole("row").filter({ hasText: text });

/** The topmost open dialog. */
export const dialog = (page: Page) => page.locator(OPEN_DIALOG).last();

/** Fills inputs and selects by their labels. */
export async function fill(within: Page | Locator, values: Record<string, string>) {
  for (const [label, value] of Object.entries(values)) {
    const control = within.getByLabel(label, { exact: true });
    if (await control.evaluate(({ tagName }) => tagName === "SELECT")) await control.selectOption(value);
    else await control.fill(value);
  }
}

/** Fills the open dialog, checks it with axe, submits it and waits until it has gone. */
export async function submit(page: Page, action: string, values: Record<string, string> = {}) {
  const title = await dialog(page).getByRole("heading").first().innerText();
  await fill(dialog(page), values);
  await assertAccessible(page, title);
  await button(dialog(page), action).click();
  await page.getByRole("dialog", { name: title, exact: true }).waitFor({ state: "detached" });
}

export async function download(page: Page, trigger: Locator): Promise<{ name: string; text: string }> {
  const [file] = await Promise.all([page.waitForEvent("download"), trigger.click()]);
  return { name: file.suggestedFilename(), text: await readFile(await file.path(), "utf8") };
}

/** Waits until nothing is loading any more, and checks both themes with axe. */
export async function assertAccessibleByDayAndNight(page: Page) {
  await page.locator("h1").waitFor();
  await page.locator(".spinner").first().waitFor({ state: "detached" });
  for (const [colorScheme, theme] of [
    ["dark", "night"],
    ["light", "day"],
  ] as const) {
    await page.emulateMedia({ colorScheme });
    await page.locator(`html[data-theme=${theme}]`).waitFor();
    await assertAccessible(page, `${page.url()} by ${theme}`);
  }
}
