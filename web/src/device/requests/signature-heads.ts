import type { HeldMission } from "../missions/held-mission.ts";
import { entriesWithin, headsBefore } from "../storage/history.ts";
import type { SignatureItem } from "../storage/items.ts";

/** The heads that hold exactly the entries that the signer saw, if there are such heads. */
export function headsOf(mission: HeldMission, signature: SignatureItem): string[] | undefined {
  const seen = new Set(signature.seen);
  const histories = mission.documents.peek().map((document) => document.history);
  const heads = histories.flatMap((history) => headsBefore(history, (id) => !seen.has(id)));
  const covered = new Set(histories.flatMap((history) => [...entriesWithin(history, heads)]));
  return signature.seen.every((id) => covered.has(id)) ? heads : undefined;
}

/** Whether the server has lost a signature that it had accepted, as it can by a restore. */
export function serverLacks(mission: HeldMission, signature: SignatureItem): boolean {
  const held = mission.status.peek()?.units.find(({ id }) => id === mission.unit)?.signature;
  if (!held) return true;
  const signed = mission.recordAt(held.heads);
  if (!signed) return false;
  const covered = new Set([...signed.entries, ...signed.unreadable].map(({ id }) => id));
  const seen = new Set(signature.seen);
  return covered.size < seen.size && [...covered].every((id) => seen.has(id));
}
