// Not `showModal`: it makes the page inert, so the browser styles and paints all of it again on opening and on
// closing. On the timeline that was the largest part of the time from "Speichern" to the confirmation.

import { computed, effect, type ReadonlySignal, signal } from "@preact/signals";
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

/** The one list of what is open, topmost last. */
export const openModals = signal<readonly RefObject<ModalProps>[]>([]);
const topmost = () => openModals.peek().at(-1)?.current;
const isAnyOpen = computed(() => openModals.value.length > 0);

function holdFocus({ target }: FocusEvent) {
  const dialog = topmost()?.dialog.current;
  if (target instanceof Node && !dialog?.parentElement?.contains(target)) dialog?.focus();
}

effect(() => {
  if (!isAnyOpen.value) return undefined;
  const stopWatching = watchCloseRequests(() => topmost()?.onClose());
  document.addEventListener("focusin", holdFocus);
  return () => {
    stopWatching();
    document.removeEventListener("focusin", holdFocus);
  };
});

/** Covers the page, and keeps taps, keys and the focus to the `dialog` among its children. */
export function Modal(props: ModalProps) {
  const { dialog, children } = props;
  const isClosed = useContext(IsClosed);
  const latest = useRef(props);
  latest.current = props;
  const cover = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => {
    // Screen readers ignore what is announced outside a modal, as the confirmation of a closed one is.
    dialog.current?.setAttribute("aria-modal", `${!isClosed.value}`);
    if (isClosed.value) return undefined;
    openModals.value = [...openModals.peek(), latest];
    return () => void (openModals.value = openModals.peek().filter((other) => other !== latest));
  }, [dialog, isClosed.value]);
  useLayoutEffect(() => {
    const [opener, own] = [document.activeElement, cover.current];
    own?.showPopover();
    (dialog.current?.querySelector<HTMLElement>("[autofocus]") ?? dialog.current)?.focus();
    return () => {
      const focused = document.activeElement;
      const hasMovedOn = focused !== document.body && !own?.contains(focused);
      if (!hasMovedOn && opener instanceof HTMLElement) opener.focus({ preventScroll: true });
    };
  }, [dialog]);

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
