import type { ArrestPhase } from "../../generated/ArrestPhase.ts";
import type { Resuscitation } from "../../summary/resuscitation.ts";
import { HOUR, MINUTE, useNow } from "../../time/index.ts";

/** After this long a timer stands out. It is a reminder of the time that has passed, and no advice. */
const RHYTHM_INTERVAL = 2 * MINUTE;
const ADRENALINE_INTERVAL = 4 * MINUTE;

function stopwatch(elapsed: number): string {
  // The other crew's clock may be ahead of ours.
  const seconds = Math.max(0, Math.floor(elapsed / 1000));
  return elapsed >= 3 * HOUR
    ? "> 3 h"
    : `${Math.floor(seconds / 60)}:${String(seconds % 60).padStart(2, "0")}`;
}

function Timer({
  label,
  elapsed,
  long = Infinity,
}: {
  label: string;
  elapsed: number | undefined;
  long?: number;
}) {
  return (
    <div
      class={elapsed !== undefined && elapsed >= long ? "cpr-timer long" : "cpr-timer"}
      role="timer"
      aria-label={label}
    >
      <span>{label}</span>
      <b>{elapsed === undefined ? "–" : stopwatch(elapsed)}</b>
    </div>
  );
}

export function Timers({ state, phase }: { state: Resuscitation; phase: ArrestPhase }) {
  const now = useNow(500);
  const { arrests } = state;
  const last = arrests.at(-1);
  const running = phase === "running" || phase === "arrest";
  // A death that is entered without the stop leaves the end unknown.
  const until = phase === "stopped" ? last?.end?.at : now;
  const since = (at: number | undefined) =>
    at === undefined || until === undefined ? undefined : until - at;
  return (
    <div class="cpr-timers">
      {phase === "rosc" ? (
        <Timer label="seit ROSC" elapsed={since(last?.end?.at)} />
      ) : (
        <Timer
          label={phase === "stopped" ? "beendet nach" : "seit Beginn"}
          elapsed={since(arrests[0]?.start.at)}
        />
      )}
      <Timer
        label="seit Rhythmus"
        elapsed={since(state.lastRhythmCheck?.at)}
        long={running ? RHYTHM_INTERVAL : undefined}
      />
      <Timer
        label="seit Adrenalin"
        elapsed={since(state.doses("adrenalin").at(-1)?.at)}
        long={running ? ADRENALINE_INTERVAL : undefined}
      />
    </div>
  );
}
