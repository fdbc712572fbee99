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
  const violations = await page.evaluate(
    async ({ runOnly, dialog }) => {
      // Nothing beneath a modal dialog can be reached. Axe knows that only of one opened with `showModal`.
      const scope = [...document.querySelectorAll(dialog)].at(-1) ?? document;
      const checker = (globalThis as unknown as { axe: typeof axe }).axe;
      const { violations } = await checker.run(scope, { runOnly, preload: false });
      // A control that happens to be scrolled half under a bar is measured again, in the middle of the screen.
      const [size, scrolled] = [violations.find(({ id }) => id === "target-size"), scrollY];
      for (const node of size?.nodes.splice(0) ?? []) {
        const control = document.querySelector(String(node.target)) ?? scope;
        if (control instanceof Element) control.scrollIntoView({ block: "center", behavior: "instant" });
        const again = await checker.run(control, { runOnly: ["target-size"], preload: false });
        size?.nodes.push(...again.violations.flatMap(({ nodes }) => nodes));
        scrollTo({ top: scrolled, behavior: "instant" });
      }
      return violations;
    },
    { runOnly: STANDARDS, dialog: OPEN_DIALOG },
  );
  const found = violations.flatMap(({ id, nodes }) =>
    nodes.map((node) => `${id}: ${node.html} ${node.failureSummary}`),
  );
  assert.deepEqual(found, [], `axe on ${screen}`);
}
