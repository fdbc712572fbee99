import { signal } from "@preact/signals";
import type { ComponentChildren, RefObject } from "preact";
import { useContext, useId, useLayoutEffect, useRef } from "preact/hooks";
import { IconButton } from "./button.tsx";
import { IsClosed, Modal, openModals } from "./modal.tsx";
import { ToastList } from "./toast-list.tsx";
import { dismissConfirmations } from "./toast-queue.ts";

/** What a page must go on showing while a sheet covers it. */
export const sheetStatus = signal<ComponentChildren>(null);

interface SheetProps {
  title: string;
  /** Whom it is about, since a sheet covers the page that says so. */
  subtitle?: string;
  /** Called for the close button and Escape. A tap beside the sheet does nothing: vehicles shake. */
  onClose: () => void;
  wide?: boolean;
  /** Keeps its full height, so that nothing moves under the finger when the content changes. */
  tall?: boolean;
  /** Controls beside the title. */
  action?: ComponentChildren;
  footer?: ComponentChildren;
  children: ComponentChildren;
}

/** Saving changes the status, for which a closed sheet would be laid out again. */
function SheetStatus() {
  return <>{!useContext(IsClosed).value && sheetStatus.value}</>;
}

/** Nothing outside a sheet can be tapped, so the topmost one takes the toasts over. */
function SheetToasts({ dialog }: { dialog: RefObject<HTMLDialogElement | null> }) {
  // An "undo" left over from the screen below would read as belonging to this sheet.
  useLayoutEffect(() => dismissConfirmations(), []);
  return <ToastList covered={openModals.value.at(-1)?.current.dialog !== dialog} />;
}

/** A modal dialog that is open for as long as it is rendered, or until `present` is told to close it. */
export function Sheet({ title, subtitle, onClose, wide, tall, action, footer, children }: SheetProps) {
  const id = useId();
  const dialog = useRef<HTMLDialogElement>(null);
  return (
    <Modal dialog={dialog} onClose={onClose}>
      <dialog
        open
        ref={dialog}
        class={`sheet${wide ? " wide" : ""}${tall ? " tall" : ""}`}
        aria-labelledby={id}
        tabIndex={-1}
      >
        <div class="sheet-head">
          <div class="grow">
            <h2 id={id}>{title}</h2>
            {subtitle && <p class="sheet-subtitle">{subtitle}</p>}
          </div>
          <SheetStatus />
          {action}
          <IconButton icon="close" label="Schließen" onClick={onClose} />
        </div>
        <div class="sheet-body">{children}</div>
        <SheetToasts dialog={dialog} />
        {footer && <div class="sheet-foot">{footer}</div>}
      </dialog>
    </Modal>
  );
}
