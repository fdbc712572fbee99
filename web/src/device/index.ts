/** All between the crew's screens and the server. `interface.ts` says what screens can rely on. */

import { Gate } from "./access/gate.ts";
import type { EnrolledDevice } from "./enrolled-device.ts";

export type * from "./interface.ts";
export { preNotificationPath, preNotificationRequest } from "./courier/pre-notification.ts";
export { documentIdOf, grouped, joinLink, readCode } from "./missions/join-code.ts";

export const gate = new Gate(new URLSearchParams(location.search).get("device"));

/** For the screens behind the lock. */
export function device(): EnrolledDevice {
  const opened = gate.device.peek();
  if (!opened) throw new Error("Das Gerät ist gesperrt.");
  return opened;
}
