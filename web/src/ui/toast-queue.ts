import { signal } from "@preact/signals";

export interface Toast {
  text: string;
  failure: boolean;
  undo?: () => unknown;
  undoLabel?: string;
}

const SHOWN_MS = 8000;

/** The latest confirmation and the latest failure. A confirmation never pushes a failure away. */
export const toasts = signal<readonly Toast[]>([]);

export function dismissToast(gone: Toast): void {
  toasts.value = toasts.value.filter((shown) => shown !== gone);
}

export function dismissConfirmations(): void {
  toasts.value = toasts.peek().filter((shown) => shown.failure);
}

/** For when the screen goes that an "undo" would act on. */
export function dismissUndoOffers(): void {
  toasts.value = toasts.peek().filter((shown) => !shown.undo);
}

function show(next: Toast): void {
  toasts.value = [...toasts.value.filter((shown) => shown.failure !== next.failure), next];
}

/** Confirms something for a few seconds, with a "Rückgängig" button if `undo` is given. */
export function toast(text: string, options: Pick<Toast, "undo" | "undoLabel"> = {}): void {
  const next = { text, failure: false, ...options };
  show(next);
  setTimeout(() => dismissToast(next), SHOWN_MS);
}

/** Shows an error's message until someone dismisses it. */
export function reportFailure(error: unknown): void {
  show({ text: error instanceof Error ? error.message : String(error), failure: true });
}
