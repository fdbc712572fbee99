/** What a crew is told above whichever screen it is on. */

import type { Mission } from "../../device/index.ts";
import { doubtsOf, resuscitationOf } from "../../summary/index.ts";
import { Banner, Button } from "../../ui/index.ts";
import { intents } from "../mission/intents.ts";
import { isWritingAfterwards } from "../mission/status-times.ts";
import { stepHref } from "../mission/steps.ts";
import { viewOf } from "../mission/view.ts";

export function DisputeNotice({ mission }: { mission: Mission }) {
  const count = mission.record.value.conflicts.length;
  if (count === 0) return null;
  return (
    <Banner
      tone="disputed"
      title={count === 1 ? "1 Angabe ist strittig" : `${count} Angaben sind strittig`}
      action={<Button onClick={() => intents.decide(mission)}>Klären</Button>}
    />
  );
}

export function DoubtNotice({ mission }: { mission: Mission }) {
  const count = doubtsOf(viewOf(mission)).length;
  if (count === 0) return null;
  return (
    <Banner
      tone="warning"
      title={`${count === 1 ? "1 Eintrag ist" : `${count} Einträge sind`} vielleicht doppelt erfasst`}
      action={<Button href={stepHref(mission, "verlauf")}>Prüfen</Button>}
    />
  );
}

/** The state of a resuscitation, and the way back for a crew that has left its screen to enter something else. */
export function ResuscitationNotice({ mission }: { mission: Mission }) {
  const { phase, text } = resuscitationOf(viewOf(mission));
  if (phase === "none" || phase === "stopped" || isWritingAfterwards(mission)) return null;
  return (
    <Banner
      tone={phase === "rosc" ? "info" : "warning"}
      icon="heart"
      title={text}
      action={<Button href={stepHref(mission, "reanimation")}>Öffnen</Button>}
    />
  );
}
