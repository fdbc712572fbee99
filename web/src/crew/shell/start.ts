import { effect, signal, untracked } from "@preact/signals";
import { gate, keepAppCached } from "../../device/index.ts";
import { closeOverlays, reportFailure } from "../../ui/index.ts";
import { dismissConfirmations } from "../../ui/toast-queue.ts";
import { invitation } from "../mission/route.ts";

/** Why the app cannot start. */
export const startFailure = signal<unknown>();
/** While a demo's link is being followed, the screens that it passes through stay hidden. */
export const isEntering = signal(invitation.peek()?.has("token") ?? false);

export async function startApp() {
  try {
    await gate.start();
  } catch (error) {
    startFailure.value = error;
  }
  // Also after a failure: a newer release may be just what is needed.
  keepAppCached();
  if (startFailure.value) return;
  effect(() => {
    const link = invitation.value;
    if (link?.has("token")) untracked(() => void enter(link));
  });
  effect(() => {
    // A sheet or toast would stay on top of the lock screen, with the patient's data in it.
    if (gate.phase.value !== "locked") return;
    untracked(closeOverlays);
    dismissConfirmations();
  });
}

async function enter(link: URLSearchParams) {
  invitation.value = undefined;
  const part = (name: string) => link.get(name) ?? "";
  await gate.enterWith({ token: part("token"), staff: part("staff"), pin: part("pin") }).catch(reportFailure);
  isEntering.value = false;
}
