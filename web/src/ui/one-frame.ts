import { options } from "preact";

/** Any longer, and the tap would seem to go unanswered. */
const LONGEST_HOLD_MS = 60;

/** Draws all that `work` changes together, which spares the browser a frame. Slow work is drawn as it goes. */
export async function inOneFrame(work: () => Promise<void>): Promise<void> {
  let draw: (() => void) | undefined;
  options.debounceRendering = (due) => (draw = due);
  const release = () => {
    options.debounceRendering = undefined;
    if (draw) queueMicrotask(draw);
  };
  const timer = setTimeout(release, LONGEST_HOLD_MS);
  try {
    await work();
  } finally {
    clearTimeout(timer);
    release();
  }
}
