import type { PreNotification } from "../../generated/PreNotification.ts";
import type { PreNotificationRequest } from "../../generated/PreNotificationRequest.ts";
import { DAY, millis } from "../../time/index.ts";
import type { Mission, Request } from "../interface/mission.ts";

const ARRIVED = ["ZeitEintreffenTransportziel", "ZeitUebergabePatient", "ZeitEinsatzende"];

export const preNotificationPath = ({ id }: Mission) => `/records/${id}/pre-notification`;

/** Announces the patient, or without a `body` withdraws the announcement. */
export function preNotificationRequest(mission: Mission, body?: PreNotificationRequest): Request {
  const path = preNotificationPath(mission);
  return body
    ? { method: "PUT", path, body, label: "Voranmeldung" }
    : { method: "DELETE", path, label: "Rücknahme der Voranmeldung" };
}

/**
 * The request that gives a restored server back what it has lost of this unit's pre-notification. `before` and `now`
 * are two of its answers in a row. Only a restore takes them back in time, so nobody's later decision is undone.
 */
export function lostAnnouncement(
  mission: Mission,
  before: PreNotification | null | undefined,
  now: PreNotification | null,
): Request | undefined {
  if (before?.unit !== mission.unit) return undefined;
  if (now && (now.unit !== mission.unit || now.state === "arrived")) return undefined;
  const backBy = millis(before.announced_at) - (now ? millis(now.announced_at) : 0);
  if (before.state === "withdrawn")
    return now?.state === "expected" && backBy >= 0 ? preNotificationRequest(mission) : undefined;

  const { hospital, arrival_at, note } = before;
  const isOver =
    Date.now() - millis(arrival_at) > DAY ||
    ARRIVED.some((time) => mission.record.peek().textFor(mission.unit, time));
  return before.state === "expected" && backBy > 0 && !isOver
    ? preNotificationRequest(mission, { hospital, arrival_at, note })
    : undefined;
}
