import type { Mission } from "../../device/index.ts";
import { ProtocolSheet } from "../../report/print/protocol-sheet.tsx";
import { Button } from "../../ui/index.ts";
import { signatureStateOf } from "../signing/signature-state.ts";
import { viewOf } from "../mission/view.ts";

/** The protocol as it is on this device now. It prints without a network. */
export function PrintScreen({ mission }: { mission: Mission }) {
  const signing = signatureStateOf(mission);
  const onItsWay = signing.kind === "waiting" || signing.kind === "unconfirmed";
  return (
    <>
      <div class="row no-print">
        <Button variant="primary" icon="print" onClick={() => print()}>
          Drucken oder als PDF sichern
        </Button>
      </div>
      <ProtocolSheet
        view={viewOf(mission)}
        waiting={onItsWay ? { unit: mission.unit, ...signing } : undefined}
      />
    </>
  );
}
