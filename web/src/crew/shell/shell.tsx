import type { ComponentType } from "preact";
import { useEffect, useLayoutEffect } from "preact/hooks";
import type { Mission } from "../../device/index.ts";
import { closeOverlays, dismissUndoOffers } from "../../ui/index.ts";
import { UnsettledNotices } from "../conflicts/unsettled-notices.tsx";
import { wantedField } from "../entry/field-frame.tsx";
import { FurtherFacts } from "../entry/step-facts.tsx";
import { FindingsScreen } from "../findings/findings-screen.tsx";
import { HandoverScreen } from "../handover/handover-screen.tsx";
import { PrintScreen } from "../handover/print-screen.tsx";
import { CrewsScreen } from "../joining/crews-screen.tsx";
import { JoinRequests } from "../joining/requests.tsx";
import { answerIntents } from "../mission/intents.ts";
import { OutcomeScreen } from "../outcome/outcome-screen.tsx";
import { Allergies } from "../patient/allergies.tsx";
import { PatientScreen } from "../patient/patient-screen.tsx";
import { PreNotificationBadge } from "../prenotification/pre-notification-badge.tsx";
import { PreNotificationScreen } from "../prenotification/pre-notification-screen.tsx";
import { Questions } from "../questions/questions.tsx";
import { ResuscitationScreen } from "../resuscitation/resuscitation-screen.tsx";
import { SigningScreen } from "../signing/signing-screen.tsx";
import { TimelineScreen } from "../timeline/timeline-screen.tsx";
import { AlarmScreen } from "../alarm/alarm-screen.tsx";
import { ReportNotice } from "../alarm/report-notice.tsx";
import { TreatmentScreen } from "../treatment/treatment-screen.tsx";
import { AllFieldsScreen } from "./all-fields-screen.tsx";
import * as editors from "./editors.tsx";
import { goToField } from "./go-to-field.tsx";
import { MissionHeader } from "./header.tsx";
import { QuickBar, StepBar } from "./navigation.tsx";
import { DisputeNotice, DoubtNotice, ResuscitationNotice } from "./notices.tsx";
import { OpenItems } from "./open-items.tsx";
import { screenOf } from "../mission/places.ts";
import { isStep, SCREENS, type Step } from "../mission/steps.ts";
import "./shell.css";
import "../entry/entry.css";
import "../findings/findings.css";
import "../findings/body-map.css";

answerIntents({ ...editors, goToField });

const CONTENT: Record<Step, ComponentType<{ mission: Mission }>> = {
  alarm: AlarmScreen,
  patient: PatientScreen,
  befunde: FindingsScreen,
  therapie: TreatmentScreen,
  verlauf: TimelineScreen,
  uebergabe: OutcomeScreen,
  abschluss: SigningScreen,
  besatzungen: CrewsScreen,
  reanimation: ResuscitationScreen,
  voranmeldung: PreNotificationScreen,
  zusammenfassung: HandoverScreen,
  protokoll: PrintScreen,
  felder: AllFieldsScreen,
};

/** Screens that need the width, or list what is missing themselves. */
const WITHOUT_OPEN_ITEMS: readonly Step[] = [
  "verlauf",
  "abschluss",
  "reanimation",
  "zusammenfassung",
  "protokoll",
];

/** Screens that the step bar of a phone does not name, and that have room for a title. */
const TITLED: readonly Step[] = ["besatzungen", "voranmeldung", "protokoll", "felder"];
const SHOWING_DISPUTES: readonly Step[] = ["verlauf", "abschluss", "reanimation"];
const SHOWING_UNSETTLED: readonly Step[] = [...SHOWING_DISPUTES, "zusammenfassung", "protokoll"];

export function MissionShell({ mission, step: address }: { mission: Mission; step?: string }) {
  const step = isStep(address) ? address : "alarm";
  const Content = CONTENT[step];
  // A sheet or an "undo" left open would write to a patient who is no longer on screen.
  useEffect(() => closeOverlays, [mission.id]);
  useEffect(() => dismissUndoOffers, [mission.id]);
  useLayoutEffect(() => {
    if (screenOf(wantedField.peek()?.name ?? "") !== step) wantedField.value = undefined;
    scrollTo(0, 0);
    document.title = `${SCREENS[step].label} · Rendezvous`;
  }, [mission.id, step]);

  return (
    <div class="mission" data-step={step}>
      <header class="mission-top no-print">
        <MissionHeader mission={mission} />
        {step !== "zusammenfassung" && <Allergies key={mission.id} mission={mission} />}
        <StepBar mission={mission} current={step} />
      </header>
      <main key={mission.id} class="mission-main">
        <h1 class={TITLED.includes(step) ? "no-print" : "visually-hidden no-print"}>{SCREENS[step].label}</h1>
        <div class="mission-notices no-print">
          <JoinRequests mission={mission} />
          <Questions mission={mission} />
          {step !== "reanimation" && <ResuscitationNotice mission={mission} />}
          {step !== "alarm" && step !== "reanimation" && <ReportNotice mission={mission} />}
          {!SHOWING_DISPUTES.includes(step) && <DisputeNotice mission={mission} />}
          {!SHOWING_UNSETTLED.includes(step) && (
            <>
              <DoubtNotice mission={mission} />
              <UnsettledNotices mission={mission} keys={["undone", "clock"]} />
            </>
          )}
          {step !== "voranmeldung" && <PreNotificationBadge mission={mission} />}
        </div>
        <Content mission={mission} />
        <FurtherFacts mission={mission} step={step} />
      </main>
      {!WITHOUT_OPEN_ITEMS.includes(step) && (
        <aside class="mission-aside no-print" aria-labelledby="open-items">
          <h2 id="open-items">Noch offen</h2>
          <OpenItems mission={mission} />
        </aside>
      )}
      <QuickBar mission={mission} />
    </div>
  );
}
