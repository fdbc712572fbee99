import { Button, IconButton } from "./button.tsx";
import { dismissToast, toasts } from "./toast-queue.ts";

/** A `covered` list stays, empty: screen readers announce only what is added to a list that was there before. */
export function ToastList({ covered }: { covered?: boolean }) {
  return (
    <div class="toasts no-print" aria-live="polite">
      {(covered ? [] : toasts.value).map((shown) => (
        <div
          key={shown}
          class={shown.failure ? "toast failure" : "toast"}
          role={shown.failure ? "alert" : undefined}
        >
          <span>{shown.text}</span>
          {shown.undo && (
            <Button
              variant="quiet"
              onClick={() => {
                dismissToast(shown);
                return shown.undo?.();
              }}
            >
              {shown.undoLabel ?? "Rückgängig"}
            </Button>
          )}
          {shown.failure && (
            <IconButton icon="close" label="Meldung schließen" onClick={() => dismissToast(shown)} />
          )}
        </div>
      ))}
    </div>
  );
}
