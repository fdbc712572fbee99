import type { Mission } from "../../device/index.ts";
import { isSurplus } from "../../summary/doubts.ts";
import { resuscitationOf } from "../../summary/index.ts";
import { either } from "../../summary/line.ts";
import type { Resuscitation } from "../../summary/resuscitation.ts";
import type { RecordView } from "../../summary/view.ts";
import { doseText, eventText } from "../../summary/event-wording.ts";
import { type CareEvent, type CprStep, newEntryId } from "../../record/index.ts";
import { formatClock } from "../../time/index.ts";
import { type Tone, useAction } from "../../ui/index.ts";
import { eventTime } from "../entry/time-picker.tsx";
import { save } from "../mission/saving.ts";
import { viewOf } from "../mission/view.ts";

/** An event before the tap has given it its time. */
type Untimed<E = CareEvent> = E extends CareEvent ? Omit<E, "at"> : never;

/** MIND has no code for a pulseless ventricular tachycardia; 06 is its broad-complex tachycardia. */
const RHYTHMS = [
  ["VF", "09"],
  ["pVT", "06"],
  ["PEA", "10"],
  ["Asystolie", "11"],
] as const;
const MEASURES = [
  ["Maske", "Airway", "04"],
  ["SGA", "Airway", "06"],
  ["Tubus", "Airway", "08"],
  ["i.v.", "CirculationZugang", "01"],
  ["i.o.", "CirculationZugang", "03"],
] as const;
const NO_DOSE = { dose: "", dose_unit: "", route: "" };

/** Both readings, while some of the events may be one. */
const timesText = (fewest: number, most: number) =>
  most > 0 ? `${either(fewest, most, most - fewest)}×` : "";

interface KeyProps {
  mission: Mission;
  label: string;
  detail?: string;
  tone: Tone;
  event: Untimed;
}

/** One tap records the event at this moment. It never opens a form, so that the next tap is free. */
export function Key({ mission, label, detail, tone, event }: KeyProps) {
  const { busy, run } = useAction(async () => {
    const at = await eventTime(mission);
    if (!at) return;
    const timed = { ...event, at };
    await save(mission, { [`event/${newEntryId()}`]: timed }, eventText(mission.rules.peek(), timed));
  });
  return (
    <button type="button" class={`cpr-key tone-${tone}`} aria-busy={busy || undefined} onClick={run}>
      <b>{label}</b> {detail && <span>{detail}</span>}
    </button>
  );
}

export function Keys({ mission, state }: { mission: Mission; state: Resuscitation }) {
  const view = viewOf(mission);
  const by = state.helperCode(mission.unit);
  const step = (name: CprStep): Untimed => ({ kind: "cpr", step: name, ...(name !== "rosc" && { by }) });
  const { phase, fewest_shocks, most_shocks } = resuscitationOf(view);
  const count = (done: readonly { path: string }[]) =>
    timesText(done.filter(({ path }) => !isSurplus(view, path)).length, done.length);
  const undosed = (term: string) =>
    state.doses(term).some((dose) => dose.state === "disputed") ? "eine Gabe strittig" : "Dosis danach";
  const since = state.arrests.at(-1)?.start.at ?? -Infinity;
  const compressions = state.steps("compressions");
  const began = phase === "running" ? compressions.find(({ at }) => at >= since) : undefined;
  const isDue = !began && phase !== "rosc" && phase !== "stopped";
  const repeat = state.doseToRepeat("adrenalin");
  const takenAt = (field: string, code: string) => {
    const taken = view.record.timeline.findLast(
      ({ event }) => event.kind === "measure" && event.field === field && event.code === code,
    );
    return taken && clockOf(view, taken.at);
  };
  return (
    <div class="cpr-keys">
      <div class="cpr-row main">
        <Key
          mission={mission}
          label="Herzdruckmassage"
          detail={began ? `seit ${clockOf(view, began.at)}` : compressions.length > 0 ? "erneut" : "Beginn"}
          tone={isDue ? "danger" : "neutral"}
          event={step("compressions")}
        />
        <Key
          mission={mission}
          label="Schock"
          detail={timesText(fewest_shocks, most_shocks)}
          tone="warning"
          event={step("shock")}
        />
      </div>
      <div class="cpr-row" role="group" aria-label="Rhythmus">
        {RHYTHMS.map(([label, code]) => (
          <Key
            key={code}
            mission={mission}
            label={label}
            detail={state.lastRhythms.includes(code) ? "zuletzt" : ""}
            tone="info"
            event={{ kind: "findings", values: { EKGBefund: [code] } }}
          />
        ))}
      </div>
      <div class="cpr-row main">
        <Key
          mission={mission}
          label={`Adrenalin ${count(state.doses("adrenalin"))}`}
          detail={repeat ? `wie zuletzt ${doseText(repeat)}` : undosed("adrenalin")}
          tone="success"
          event={{ kind: "drug", term: "adrenalin", ...(repeat ?? NO_DOSE) }}
        />

        <Key
          mission={mission}
          label={`Amiodaron ${count(state.doses("amiodaron"))}`}
          detail={undosed("amiodaron")}
          tone="success"
          event={{ kind: "drug", term: "amiodaron", ...NO_DOSE }}
        />
      </div>
      <div class="cpr-row" role="group" aria-label="Atemweg und Zugang">
        {MEASURES.map(([label, field, code]) => (
          <Key
            key={label}
            mission={mission}
            label={label}
            detail={takenAt(field, code)}
            tone="neutral"
            event={{ kind: "measure", field, code }}
          />
        ))}
      </div>
      <div class="cpr-row rosc">
        <Key
          mission={mission}
          label="ROSC"
          detail={count(state.steps("rosc"))}
          tone="info"
          event={step("rosc")}
        />
      </div>
    </div>
  );
}

const clockOf = ({ rules }: RecordView, at: number) => formatClock(at, rules.timeZone).slice(0, 5);
