import type { Mission } from "../../device/index.ts";
import { readEvent, type StoredEntry } from "../../record/index.ts";
import { Banner, Button } from "../../ui/index.ts";

const SHOWN_CHARACTERS = 300;

/** Enough of an entry for its writer to know it again. */
function excerpt({ path, value }: StoredEntry): string {
  const event = path.startsWith("event/") ? readEvent(value) : undefined;
  const shown =
    event?.kind === "note" ? event.text : typeof value === "string" ? value : JSON.stringify(value);
  const text = event ? shown : `${path.split("/").at(-1)}: ${shown}`;
  return text.length > SHOWN_CHARACTERS ? `${text.slice(0, SHOWN_CHARACTERS)} …` : text;
}

/** What the server will not take. It stays on screen until a person has seen it. */
export function Refusals({ mission }: { mission: Mission }) {
  if (!mission.hasRefusals.value) return null;
  const entries = mission.refused.value;
  const signature = mission.signature.value;
  const lines = [
    ...entries.map((entry) => `Eintrag „${excerpt(entry)}“`),
    ...mission.outbox.value.map(({ label, reason }) => reason && `${label}: ${reason}`),
    ...mission.links.value.map(({ refusal }) => refusal && `Verknüpfung: ${refusal}`),
    signature?.state === "refused" && `Unterschrift: ${signature.reason}`,
  ];
  return (
    <Banner
      tone="danger"
      title="Vom Server abgelehnt"
      action={<Button onClick={() => mission.dismissRefusals()}>Verstanden</Button>}
    >
      {lines.map(
        (line, index) =>
          line && (
            <p key={index} class="free-text">
              {line}
            </p>
          ),
      )}
      {entries.length > 0 && (
        <p>
          Das steht nicht im Protokoll. Bitte kürzer neu eintragen. Alle anderen Einträge werden gesendet.
        </p>
      )}
    </Banner>
  );
}
