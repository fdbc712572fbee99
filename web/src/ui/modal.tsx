// Not `showModal`: it makes the page inert, so the browser styles and paints all of it again on opening and on
// closing. On the timeline that was the largest part of the time from "Speichern" to the confirmation.

import { type ReadonlySignal, signal } from "@preact/signals";
import { type ComponentChildren, createContext, type RefObject } from "preact";
import { useContext, useLayoutEffect, useRef } from "preact/hooks";

interface CloseWatcher extends EventTarget {
  destroy(): void;
}

/** True around a modal that has been closed, and is only waiting to be removed. */
export const IsClosed = createContext<ReadonlySignal<boolean>>(signal(false));

const CONTROLS = "a[href], button, input, select, textarea, summary, [tabindex]";

/** Calls `close` for Escape and, where the browser tells of it, for Android's "back". Gives what ends that. */
function watchCloseRequests(close: () => void): () => void {
  const onKey = (event: KeyboardEvent) => {
    const { key, target } = event;
    const clearsSearch =
      target instanceof HTMLInputElement && target.type === "search" && target.value !== "";
    if (key !== "Escape" || event.isComposing || clearsSearch) return;
    event.preventDefault();
    close();
  };
  const { CloseWatcher: Watcher } = globalThis as { CloseWatcher?: new () => CloseWatcher };
  let watcher: CloseWatcher | undefined;
  let renewal: ReturnType<typeof setTimeout> | undefined;
  const watch = () => {
    watcher = Watcher && new Watcher();
    watcher?.addEventListener("close", () => {
      // A watcher serves once, and one that is made during its event is lost with it.
      renewal = setTimeout(watch);
      close();
    });
  };
  watch();
  addEventListener("keydown", onKey);
  return () => {
    clearTimeout(renewal);
    watcher?.destroy();
    removeEventListener("keydown", onKey);
  };
}

interface ModalProps {
  dialog: RefObject<HTMLDialogElement | null>;
  onClose: () => void;
  children: ComponentChildren;
}

interface Shown {
  props: RefObject<ModalProps>;
  isClosed: ReadonlySignal<boolean>;
}

/** Topmost last. */
const stack: Shown[] = [];
const topmost = () => stack.findLast(({ isClosed }) => !isClosed.peek())?.props.current;
let stopWatching = () => {};

function holdFocus({ target }: FocusEvent) {
  const dialog = topmost()?.dialog.current;
  if (target instanceof Node && !dialog?.parentElement?.contains(target)) dialog?.focus();
}

function enter(modal: Shown): () => void {
  if (stack.push(modal) === 1) {
    stopWatching = watchCloseRequests(() => topmost()?.onClose());
    document.addEventListener("focusin", holdFocus);
  }
  return () => {
    stack.splice(stack.indexOf(modal), 1);
    if (stack.length > 0) return;
    stopWatching();
    document.removeEventListener("focusin", holdFocus);
  };
}

/** Covers the page, and keeps taps, keys and the focus to the `dialog` among its children. */
export function Modal(props: ModalProps) {
  const { dialog, children } = props;
  const isClosed = useContext(IsClosed);
  const latest = useRef(props);
  latest.current = props;
  const cover = useRef<HTMLDivElement>(null);
  // Screen readers ignore what is announced outside a modal, as the confirmation of a closed one is.
  useLayoutEffect(
    () => dialog.current?.setAttribute("aria-modal", `${!isClosed.value}`),
    [dialog, isClosed.value],
  );
  useLayoutEffect(() => {
    const [opener, own] = [document.activeElement, cover.current];
    const leave = enter({ props: latest, isClosed });
    own?.showPopover();
    (dialog.current?.querySelector<HTMLElement>("[autofocus]") ?? dialog.current)?.focus();
    return () => {
      leave();
      const focused = document.activeElement;
      const hasMovedOn = focused !== document.body && !own?.contains(focused);
      if (!hasMovedOn && opener instanceof HTMLElement) opener.focus({ preventScroll: true });
    };
  }, [dialog, isClosed]);

  const focusControl = (index: 0 | -1) => {
    const controls = [...(dialog.current?.querySelectorAll<HTMLElement>(CONTROLS) ?? [])].filter(
      (control) => control.tabIndex >= 0 && !control.matches(":disabled") && control.checkVisibility(),
    );
    controls.at(index)?.focus();
  };
  // A closed one still has the focus, and a key that is held down must not save its entry twice.
  const ignoreIfClosed = (event: Event) => {
    if (!isClosed.peek()) return;
    event.preventDefault();
    event.stopPropagation();
  };
  return (
    <div
      ref={cover}
      class={isClosed.value ? "modal closed" : "modal"}
      popover="manual"
      onClickCapture={ignoreIfClosed}
      onKeyDownCapture={ignoreIfClosed}
      onMouseDown={(event) => event.target === event.currentTarget && event.preventDefault()}
    >
      {/* Tabbing past either end goes on at the other. */}
      <span tabIndex={0} onFocus={() => focusControl(-1)} />
      {children}
      <span tabIndex={0} onFocus={() => focusControl(0)} />
    </div>
  );
}
