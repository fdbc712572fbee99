import { api, Await, timeZone, useLoaded } from "../account/index.ts";
import type { RecordContents } from "../generated/RecordContents.ts";
import type { Rulebook } from "../generated/Rulebook.ts";
import { PrintedProtocol } from "../report/print/protocol-sheet.tsx";
import { Badge, Button } from "../ui/index.ts";

interface ProtocolViewProps {
  arrival: string;
  /** The board is hidden meanwhile, and must not be forgotten. */
  unacknowledged: number;
  onClose: () => void;
}

async function loadProtocol(arrival: string) {
  const [contents, rulebook] = await Promise.all([
    api.get<RecordContents>(`/hospital/arrivals/${arrival}/protocol`),
    api.get<Rulebook>("/rulebook"),
  ]);
  return { ...contents, rulebook };
}

export function ProtocolView({ arrival, unacknowledged, onClose }: ProtocolViewProps) {
  const protocol = useLoaded(() => loadProtocol(arrival), [arrival]);
  return (
    <>
      <div class="row no-print">
        <Button icon="back" onClick={onClose}>
          Zur Übersicht
        </Button>
        <span role="status">
          {unacknowledged > 0 && <Badge tone="danger">{unacknowledged} unbestätigt</Badge>}
        </span>
        <h1 class="grow">Protokoll</h1>
        <Button variant="quiet" icon="sync" onClick={protocol.reload}>
          Aktualisieren
        </Button>
        <Button variant="primary" icon="print" disabled={!protocol.data} onClick={() => print()}>
          Drucken
        </Button>
      </div>
      <Await loaded={protocol}>{(source) => <PrintedProtocol {...source} timeZone={timeZone()} />}</Await>
    </>
  );
}
