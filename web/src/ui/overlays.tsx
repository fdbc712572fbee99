import { signal } from "@preact/signals";
import { type ComponentChildren, Fragment } from "preact";
import { Button } from "./button.tsx";
import { openSheets, Sheet } from "./sheet.tsx";
import { ToastList } from "./toast-list.tsx";

interface Overlay {
  render: () => ComponentChildren;
  cancel: () => void;
}

const overlays = signal<readonly Overlay[]>([]);

/** Shows a `<Sheet>` from anywhere, and resolves with what it passes to `close`. */
export function present<T = void>(
  render: (close: (answer?: T) => void) => ComponentChildren,
): Promise<T | undefined> {
  return new Promise((resolve) => {
    const close = (answer?: T) => {
      overlays.value = overlays.peek().filter((other) => other !== overlay);
      resolve(answer);
    };
    const overlay: Overlay = { render: () => render(close), cancel: () => close() };
    overlays.value = [...overlays.peek(), overlay];
  });
}

/** Cancels all that `present` shows, for when the screen that asked goes away. */
export function closeOverlays(): void {
  for (const overlay of overlays.peek()) overlay.cancel();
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
  return <Fragment>{overlay.render()}</Fragment>;
}

export function Overlays() {
  return (
    <>
      {/* Ahead of the sheets: removing one with a later sibling has Chromium style the whole page again. */}
      <ToastList covered={openSheets.value.length > 0} />
      {overlays.value.map((overlay) => (
        <Presented key={overlay} overlay={overlay} />
      ))}
    </>
  );
}
