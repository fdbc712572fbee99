/** All between the crew's screens and the server. Screens import this file, and no other of the folder. */

import { Gate } from "./access/gate.ts";
import type { Access, Device } from "./interface/device.ts";

export type * from "./interface/device.ts";
export type * from "./interface/mission.ts";
export { documentIdOf, grouped, joinLink, readCode } from "./missions/join-code.ts";
export { TOLERATED_SKEW_MS } from "./missions/master-data.ts";
export { applyUpdate, isCached, isUpdateReady, keepAppCached } from "./offline/updates.ts";
export { preNotificationPath, preNotificationRequest } from "./requests/pre-notification.ts";

export const gate: Access = new Gate(new URLSearchParams(location.search).get("device"));

/** For the screens behind the lock. */
export function device(): Device {
  const opened = gate.device.peek();
  if (!opened) throw new Error("Das Gerät ist gesperrt.");
  return opened;
}
