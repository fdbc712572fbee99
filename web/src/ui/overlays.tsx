import { type Signal, signal } from "@preact/signals";
import type { ComponentChildren } from "preact";
import { useEffect } from "preact/hooks";
import { Button } from "./button.tsx";
import { IsClosed, openModals } from "./modal.tsx";
import { Sheet } from "./sheet.tsx";
import { ToastList } from "./toast-list.tsx";

interface Overlay {
  render: () => ComponentChildren;
  cancel: () => void;
  /** A closed sheet is hidden at once, and taken apart only after the next frame, which that would hold up. */
  isClosed: Signal<boolean>;
}

const overlays = signal<readonly Overlay[]>([]);

const stillOpen = () => overlays.peek().filter(({ isClosed }) => !isClosed.peek());

/** Shows a `<Sheet>` from anywhere, and resolves with what it passes to `close`. */
export function present<T = void>(
  render: (close: (answer?: T) => void) => ComponentChildren,
): Promise<T | undefined> {
  return new Promise((resolve) => {
    const isClosed = signal(false);
    const close = (answer?: T) => {
      isClosed.value = true;
      resolve(answer);
    };
    overlays.value = [...stillOpen(), { render: () => render(close), cancel: () => close(), isClosed }];
  });
}

/** Cancels all that `present` shows, for when the screen that asked goes away. */
export function closeOverlays(): void {
  for (const overlay of overlays.peek()) overlay.cancel();
  overlays.value = [];
}

interface Confirmation {
  title: string;
  text?: ComponentChildren;
  /** Names the act, such as "Einsatz verlassen". */
  confirm: string;
  danger?: boolean;
}

export async function askToConfirm({ title, text, confirm, danger }: Confirmation): Promise<boolean> {
  const answer = await present<boolean>((close) => (
    <Sheet
      title={title}
      onClose={() => close(false)}
      footer={
        <div class="row spread grow">
          <Button onClick={() => close(false)}>Abbrechen</Button>
          <Button variant={danger ? "danger" : "primary"} onClick={() => close(true)}>
            {confirm}
          </Button>
        </div>
      }
    >
      <div>{text}</div>
    </Sheet>
  ));
  return answer === true;
}

function Presented({ overlay }: { overlay: Overlay }) {
  return <IsClosed.Provider value={overlay.isClosed}>{overlay.render()}</IsClosed.Provider>;
}

/** A component of its own, because Preact runs an effect ahead of the frame if its component renders again. */
function ClosedSheetRemover() {
  const isAnyClosed = overlays.value.some(({ isClosed }) => isClosed.value);
  useEffect(() => {
    // What else has waited for the frame goes first.
    if (isAnyClosed) setTimeout(() => (overlays.value = stillOpen()));
  });
  return null;
}

export function Overlays() {
  return (
    <>
      <ClosedSheetRemover />
      {/* Ahead of the sheets: removing one with a later sibling has Chromium style the whole page again. */}
      <ToastList covered={openModals.value.length > 0} />
      {overlays.value.map((overlay) => (
        <Presented key={overlay} overlay={overlay} />
      ))}
    </>
  );
}
