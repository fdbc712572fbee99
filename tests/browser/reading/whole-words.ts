import assert from "node:assert/strict";
import type { Page } from "playwright-core";

/**
 * Runs in the page. It is text because the tests' compiler adds helpers to a function, which the page lacks.
 * A word may break after a hyphen or a slash, and a text without spaces that is no word anywhere.
 */
const FAULTS = String.raw`(selector) => {
  const faults = [];
  for (const root of document.querySelectorAll(selector)) {
    const texts = document.createTreeWalker(root, NodeFilter.SHOW_TEXT);
    while (texts.nextNode()) {
      const text = texts.currentNode;
      const parent = text.parentElement;
      if (!parent.checkVisibility() || parent.closest(".visually-hidden, .sync-word, .steps")) continue;
      for (const { 0: word, index } of text.data.matchAll(/(?<!\p{L})\p{L}{1,32}(?!\p{L})/gu)) {
        const range = new Range();
        range.setStart(text, index);
        range.setEnd(text, index + word.length);
        const boxes = [...range.getClientRects()];
        if (boxes.some(({ top }) => top > boxes[0].top + 4)) faults.push("broken: " + word);
        const right = Math.max(...boxes.map((box) => box.right));
        if (right > document.documentElement.clientWidth + 1) faults.push("off the page: " + word);
        for (let box = parent; box; box = box.parentElement) {
          const clips = ["hidden", "clip"].includes(getComputedStyle(box).overflowX);
          if (clips && right > box.getBoundingClientRect().right + 1) faults.push("cut off: " + word);
        }
      }
    }
  }
  return faults;
}`;

/** No word within `selector` is cut off, or broken without a hyphen. */
export async function assertWholeWords(page: Page, selector = "header, main") {
  const faults = await page.evaluate(`(${FAULTS})(${JSON.stringify(selector)})`);
  assert.deepEqual(faults, [], `${page.url()} at ${page.viewportSize()?.width} px`);
}
