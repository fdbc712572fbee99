import assert from "node:assert/strict";
import axe from "axe-core";
import type { Page } from "playwright-core";

/** A closed sheet stays in the page for a frame. */
export const OPEN_DIALOG = "dialog[aria-modal=true]";

const STANDARDS = ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa", "wcag22aa", "best-practice"];

/** Fails if axe finds anything on the page as it is now. */
export async function assertAccessible(page: Page, screen = page.url()) {
  // Evaluated through the debugger, so that the page keeps its content security policy.
  if (!(await page.evaluate(() => "axe" in globalThis))) await page.evaluate(axe.source);
  const { violations } = await page.evaluate(
    ({ runOnly, dialog }) => {
      // Nothing beneath a modal dialog can be reached. Axe knows that only of one opened with `showModal`.
      const scope = [...document.querySelectorAll(dialog)].at(-1) ?? document;
      return (globalThis as unknown as { axe: typeof axe }).axe.run(scope, { runOnly, preload: false });
    },
    { runOnly: STANDARDS, dialog: OPEN_DIALOG },
  );
  const found = violations.flatMap(({ id, nodes }) =>
    nodes.map((node) => `${id}: ${node.html} ${node.failureSummary}`),
  );
  assert.deepEqual(found, [], `axe on ${screen}`);
}
