import { useMemo } from "preact/hooks";
import type { Mission } from "../../device/index.ts";
import { formatClock, useNow } from "../../time/index.ts";
import { Icon, type IconName } from "../../ui/index.ts";
import { intents } from "../mission/intents.ts";
import { nextStatusTime, setTime } from "../mission/status-times.ts";
import { FURTHER_STEPS } from "./header.tsx";
import { gapsOf } from "../mission/missing.ts";
import { zoneOf } from "../mission/reading.ts";
import { goToStep, MAIN_STEPS, SCREENS, type Step, stepHref } from "../mission/steps.ts";
import { useAssessed } from "./use-assessed.ts";

/** The steps, each with the number of things that it still lacks. A wide screen also has room for the further screens. */
export function StepBar({ mission, current }: { mission: Mission; current: Step }) {
  const lacking = useAssessed(mission, gapsOf).map(({ step }) => step ?? "abschluss");
  const link = (step: Step) => {
    const open = lacking.filter((other) => other === step).length;
    return (
      <a key={step} href={stepHref(mission, step)} aria-current={step === current ? "page" : undefined}>
        <Icon name={SCREENS[step].icon} />
        <span class="step-label">{SCREENS[step].label}</span>
        {open > 0 && (
          <span class="step-count">
            {" "}
            {open}
            <span class="visually-hidden"> offen</span>
          </span>
        )}
      </a>
    );
  };
  return useMemo(
    () => (
      <nav class="steps" aria-label="Schritte">
        {MAIN_STEPS.map(link)}
        <div class="further-steps">{FURTHER_STEPS.map(link)}</div>
      </nav>
    ),
    [mission, current, lacking.join()],
  );
}

function QuickButton({ icon, label, onClick }: { icon: IconName; label: string; onClick: () => void }) {
  return (
    <button type="button" onClick={onClick}>
      <Icon name={icon} size={24} />
      <span>{label}</span>
    </button>
  );
}

/** Stamps the next status time. It shows the time that it would set. */
function StatusButton({ mission }: { mission: Mission }) {
  const now = useNow(5000);
  const next = nextStatusTime(mission);
  const stamp = () => (next ? void setTime(mission, next.name, next.label) : goToStep(mission, "alarm"));
  return (
    <button type="button" class="status" onClick={stamp}>
      {next ? <time>{formatClock(now, zoneOf(mission)).slice(0, 5)}</time> : <Icon name="clock" size={24} />}{" "}
      <span>{next?.short ?? "Zeiten"}</span>
    </button>
  );
}

/** One tap from every screen: the next status time, and the four things that happen all the time. */
export function QuickBar({ mission }: { mission: Mission }) {
  return (
    <nav class="quick-bar no-print" aria-label="Schnelleingabe">
      <StatusButton mission={mission} />
      <QuickButton icon="findings" label="Befund" onClick={() => intents.enterFindings(mission)} />
      <QuickButton icon="drug" label="Medikament" onClick={() => intents.enterDrug(mission)} />
      <QuickButton icon="measure" label="Maßnahme" onClick={() => intents.enterMeasure(mission)} />
      <QuickButton icon="note" label="Notiz" onClick={() => intents.enterNote(mission)} />
    </nav>
  );
}
