import type { RecordStatus } from "../../generated/RecordStatus.ts";

/**
 * Whether the server's word allows removing the record from a device. The hours count from its last
 * signature or export, by the server's clock alone.
 */
export function hasServedItsTime(status: RecordStatus, keepHours: number, serverNow: number): boolean {
  if (status.state !== "final" || !status.removable || !status.export) return false;
  const instants = [status.export.at, ...status.units.flatMap(({ signature }) => signature?.at ?? [])];
  return instants.every((at) => serverNow - Date.parse(at) >= keepHours * 3_600_000);
}
