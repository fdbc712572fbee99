import type { Mission } from "../../device/index.ts";
import { Unsettled } from "../../report/alerts.tsx";
import { HandoverSheet } from "../../report/handover-sheet.tsx";
import { unsettledOf } from "../../summary/index.ts";
import { Button } from "../../ui/index.ts";
import { Doubts } from "../conflicts/doubt-card.tsx";
import { stepHref } from "../mission/steps.ts";
import { viewOf } from "../mission/view.ts";
import { Presence } from "../timeline/presence.tsx";

/** To read aloud, or to hold out to the receiving team. */
export function HandoverScreen({ mission }: { mission: Mission }) {
  const view = viewOf(mission);
  return (
    <div class="stack tight">
      <HandoverSheet view={view}>
        <Unsettled lines={unsettledOf(view).filter(({ key }) => key !== "doubt")} />
        <Doubts mission={mission} />
      </HandoverSheet>
      <div class="row spread">
        <Presence mission={mission} />
        <Button icon="print" href={stepHref(mission, "protokoll")}>
          Protokoll drucken
        </Button>
      </div>
    </div>
  );
}
