import type { Mission } from "../../device/index.ts";
import { ProtocolSheet } from "../../protocol/print/protocol-sheet.tsx";
import { Button } from "../../ui/index.ts";
import { standingOf } from "../signing/standing.ts";
import { viewOf } from "../timeline/mission-view.ts";

/** The protocol as it is on this device now. It prints without a network. */
export function PrintScreen({ mission }: { mission: Mission }) {
  const standing = standingOf(mission);
  const onItsWay = standing.kind === "waiting" || standing.kind === "unconfirmed";
  return (
    <>
      <div class="row no-print">
        <Button variant="primary" icon="print" onClick={() => print()}>
          Drucken oder als PDF sichern
        </Button>
      </div>
      <ProtocolSheet
        view={viewOf(mission)}
        waiting={onItsWay ? { unit: mission.unit, ...standing } : undefined}
      />
    </>
  );
}
