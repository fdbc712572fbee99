import { useEffect } from "preact/hooks";
import { device, type SyncState } from "../../device/index.ts";
import { Badge, Icon, present, sheetStatus, useTrailing, type IconName, type Tone } from "../../ui/index.ts";
import { SyncDetails } from "./sync-details.tsx";

const LOOKS: Record<SyncState["state"], { tone: Tone; icon: IconName; word: string }> = {
  synced: { tone: "success", icon: "cloud", word: "Alles gesendet" },
  sending: { tone: "info", icon: "sync", word: "Abgleich" },
  offline: { tone: "warning", icon: "offline", word: "Offline" },
  "signed-out": { tone: "danger", icon: "offline", word: "Abgemeldet" },
  refused: { tone: "danger", icon: "warning", word: "Abgelehnt" },
  unsaved: { tone: "danger", icon: "warning", word: "Nicht gespeichert" },
};

export function SyncBadge({ sync }: { sync: SyncState }) {
  // Every entry changes it, and the entry is painted first. A failure shows at once.
  const { state, unsent } = useTrailing(sync, sync.state === "sending" || sync.state === "offline");
  const { tone, icon, word } = LOOKS[state];
  return (
    <span class={`sync-badge tone-${tone}`} data-sync={sync.state} data-unsent={sync.unsent}>
      <Icon name={icon} size={20} />
      <span class="sync-word">{word}</span>
      <span class="sync-count">
        {unsent}
        <span class="visually-hidden"> nicht gesendet</span>
      </span>
    </span>
  );
}

function UnsentCount() {
  const { state, unsent } = device().sync.value;
  if (unsent === 0) return null;
  return (
    <Badge tone={LOOKS[state].tone} icon={LOOKS[state].icon}>
      {unsent}
      <span class="visually-hidden"> nicht gesendet</span>
    </Badge>
  );
}

/** The state of the whole device. A tap gives the details. */
export function SyncIndicator() {
  useEffect(() => {
    const count = <UnsentCount />;
    sheetStatus.value = count;
    return () => {
      if (sheetStatus.peek() === count) sheetStatus.value = null;
    };
  }, []);
  return (
    <button
      type="button"
      class="sync-indicator"
      onClick={() => void present((close) => <SyncDetails onClose={close} />)}
    >
      <SyncBadge sync={device().sync.value} />
    </button>
  );
}
