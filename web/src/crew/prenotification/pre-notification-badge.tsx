import type { Mission } from "../../device/index.ts";
import { Badge } from "../../ui/index.ts";
import { announcementOf } from "./announcement.ts";
import { STAGE_WORDING } from "./stage-wording.ts";

/** Where the pre-notification stands, for the header of every step. */
export function PreNotificationBadge({ mission }: { mission: Mission }) {
  const announcement = announcementOf(mission);
  if (!announcement) return null;
  const { tone, icon, short } = STAGE_WORDING[announcement.stage];
  return (
    <Badge tone={tone} icon={icon}>
      {short}
    </Badge>
  );
}
