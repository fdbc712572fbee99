import { messageOf } from "../../api/index.ts";
import { device } from "../../device/index.ts";

const TROUBLES: Record<string, string> = {
  storage: "Der Abgleich kann auf dem Gerät nicht speichern. Ist der Speicher voll?",
  engine: "Der Abgleich ist auf dem Gerät gescheitert, und wird neu versucht.",
  "record-full":
    "Ein Protokoll ist voll: Der Server nimmt dafür keine Einträge mehr an. Bitte die Verwaltung anrufen.",
  "too-many-records": "Das Gerät hat mehr Protokolle offen, als der Server erlaubt.",
  "too-many-connections": "Die App ist auf diesem Gerät zu oft geöffnet. Bitte andere Tabs schließen.",
  "unsupported-version": "Diese Version der App ist für den Server zu alt. Bitte aktualisieren.",
  "store-failed": "Der Server kann zurzeit nicht speichern.",
};

/** What passes by itself with the next connection. */
const PASSING = ["start-over", "shutting-down", "rate-limited", "device-revoked"];

/** What holds up sync, other than the network. Reactive. */
export function syncTroubles(): string[] {
  const { syncCodes, requestFailures } = device().troubles;
  const codes = [...syncCodes.value.values()].filter((code) => !PASSING.includes(code));
  const texts = codes.map((code) => TROUBLES[code] ?? `Der Server meldet „${code}“.`);
  return [...new Set([...texts, ...[...requestFailures.value.values()].map(messageOf)])];
}
