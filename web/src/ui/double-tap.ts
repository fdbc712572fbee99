const DOUBLE_TAP_MS = 400;
const DOUBLE_TAP_PX = 24;

/**
 * Drops the second half of a double tap. It would repeat the act, take a selection back, or hit whatever
 * has come to lie under the finger. Keys that are meant to be hit twice sit inside `[data-repeatable]`.
 */
export function ignoreDoubleTaps(): void {
  let previous: MouseEvent | undefined;
  let touch = false;
  addEventListener("pointerdown", (event) => (touch = event.pointerType !== "mouse"), true);
  addEventListener(
    "click",
    (event) => {
      // A keyboard or a screen reader clicks with a count of 0.
      if (event.detail === 0 || !(event.target instanceof Element)) return;
      const first = previous;
      previous = event;
      if (!first || !event.target.closest("button, a") || event.target.closest("[data-repeatable]")) return;
      // Not every browser counts taps as it counts clicks.
      const again = touch
        ? event.timeStamp - first.timeStamp < DOUBLE_TAP_MS &&
          Math.hypot(event.clientX - first.clientX, event.clientY - first.clientY) < DOUBLE_TAP_PX
        : event.detail > 1;
      if (!again) return;
      event.preventDefault();
      event.stopPropagation();
    },
    true,
  );
}
