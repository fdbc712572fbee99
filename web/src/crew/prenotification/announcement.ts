// Where a mission's pre-notification stands, and the crew's acts on it.

import { device, type Mission, preNotificationPath, preNotificationRequest } from "../../device/index.ts";
import type { Destination } from "../../generated/Destination.ts";
import type { PreNotification } from "../../generated/PreNotification.ts";
import type { PreNotificationRequest } from "../../generated/PreNotificationRequest.ts";
import { hasLapsed } from "../../record/index.ts";
import { ANNOUNCED, DESTINATION, destinationIn, goingTo } from "../mission/destination.ts";
import { entered, pathOf } from "../mission/reading.ts";

export type Stage =
  "unsent" | "refused" | "unacknowledged" | "acknowledged" | "arrived" | "withdrawal-unsent" | "withdrawn";

export interface Announcement {
  stage: Stage;
  hospital: Destination | undefined;
  request: PreNotificationRequest | undefined;
  /** When it reached the server, or was acknowledged, as the stage says. */
  since?: string;
  reason?: string;
  /** Another hospital that has not yet heard of the change. */
  stillExpecting?: Destination;
}

const queued = (mission: Mission) =>
  mission.outbox.value.filter(({ path }) => path === preNotificationPath(mission));
const hospitalOf = (id?: string) => device().setup.value.hospitals.find((hospital) => hospital.id === id);

function goesElsewhere(mission: Mission, announced: string): boolean {
  const destination = destinationIn(mission);
  if (!destination) return hasLapsed(mission.record.value, pathOf(mission, DESTINATION));
  if (destination.id !== null) return destination.id !== announced;
  // A shared number without a name leaves it to the announcement to say which hospital is meant.
  return (
    destination.number !== hospitalOf(announced)?.nummer_zk ||
    entered(mission, "destination-name") !== undefined
  );
}

/** What waits in the outbox outranks the server's last word, which may be old. */
export function announcementOf(mission: Mission): Announcement | undefined {
  const known = mission.cached<PreNotification>(preNotificationPath(mission)).value ?? undefined;
  const waiting = queued(mission).at(-1);
  const request = (waiting?.body as PreNotificationRequest | undefined) ?? known;
  const superseded = known?.state === "expected" && known.hospital !== request?.hospital;
  const stillExpecting = superseded ? hospitalOf(known.hospital) : undefined;
  const about = { request, hospital: hospitalOf(request?.hospital), stillExpecting };
  if (waiting?.method === "DELETE") return { ...about, stage: "withdrawal-unsent", reason: waiting.reason };
  if (waiting)
    return { ...about, stage: waiting.state === "refused" ? "refused" : "unsent", reason: waiting.reason };
  if (!known) return undefined;
  if (known.state === "withdrawn") return { ...about, stage: "withdrawn" };
  if (known.state === "arrived") return { ...about, stage: "arrived" };
  // The server withdraws it once it has the new destination, or hears that there is no transport.
  if (goesElsewhere(mission, known.hospital)) return { ...about, stage: "withdrawal-unsent" };
  return known.acknowledged_at
    ? { ...about, stage: "acknowledged", since: known.acknowledged_at }
    : { ...about, stage: "unacknowledged", since: known.announced_at };
}

export function isLive(announcement: Announcement | undefined): boolean {
  return ["unsent", "unacknowledged", "acknowledged"].includes(announcement?.stage ?? "");
}

function setDestination(mission: Mission, hospital: Destination | undefined): Promise<void> {
  return mission.writeAll({ ...goingTo(mission, hospital), [pathOf(mission, ANNOUNCED)]: hospital && "01" })
    .saved;
}

/** The newest request says all; an older one that is still here would only flash up on a board. */
async function post(mission: Mission, body?: PreNotificationRequest): Promise<void> {
  const older = queued(mission);
  await mission.post(preNotificationRequest(mission, body));
  await Promise.all(older.map((posted) => mission.discard(posted)));
}

export async function announce(mission: Mission, hospital: Destination, arrival: string, note: string) {
  await setDestination(mission, hospital);
  await post(mission, { hospital: hospital.id, arrival_at: arrival, note: note.trim() || null });
}

/** For a hospital without a board. An announcement to another hospital ends with it. */
export async function announceByTelephone(mission: Mission, hospital: Destination) {
  const earlier = announcementOf(mission);
  await setDestination(mission, hospital);
  if (isLive(earlier) || earlier?.stage === "refused") await post(mission);
}

export async function withdraw(mission: Mission) {
  await setDestination(mission, undefined);
  await post(mission);
}
