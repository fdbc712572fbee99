import type { RecordState } from "../../generated/RecordState.ts";
import { Badge, type IconName, type Tone } from "../../ui/index.ts";

const STATES: Record<RecordState, { label: string; tone: Tone; icon: IconName }> = {
  open: { label: "offen", tone: "info", icon: "edit" },
  amended: { label: "nachträglich geändert", tone: "warning", icon: "warning" },
  final: { label: "abgeschlossen", tone: "success", icon: "check" },
};

export function StateBadge({ state }: { state: RecordState }) {
  const { label, ...look } = STATES[state];
  return <Badge {...look}>{label}</Badge>;
}
