import { Button, IconButton } from "./button.tsx";
import { dismissToast, toasts } from "./toast-queue.ts";

export function ToastList() {
  return (
    <div class="toasts no-print" aria-live="polite">
      {toasts.value.map((shown) => (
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
