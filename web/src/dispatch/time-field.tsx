import { timeZone } from "../account/index.ts";
import { formatClock, formatDateTime, type Moment, readTypedTime, type TimeContext } from "../time/index.ts";
import { Choices, TextField } from "../ui/index.ts";

/** What was typed, and the instant that it means, if any. */
export interface TypedInstant {
  text: string;
  instant: string | undefined;
}

export function typedInstant(instant: string): TypedInstant {
  return { text: formatClock(instant, timeZone()).slice(0, 5), instant };
}

export function requireInstant({ instant }: TypedInstant): string {
  if (instant === undefined) throw new Error("Bitte eine Uhrzeit wie 09:05 eingeben.");
  return instant;
}

interface TimeFieldProps extends Pick<TimeContext, "expect" | "after"> {
  label: string;
  /** A typed time takes the day nearest to this. */
  near: Moment;
  value: TypedInstant;
  error?: string;
  onChange: (value: TypedInstant) => void;
}

export function TimeField({ label, near, value, error, onChange, ...context }: TimeFieldProps) {
  const zone = timeZone();
  const read = (text: string) => readTypedTime(text, { ...context, zone, now: near });
  const typed = read(value.text);
  return (
    <div class="stack tight">
      <TextField
        label={label}
        inputMode="numeric"
        required
        value={value.text}
        hint={value.instant && formatDateTime(value.instant, zone)}
        error={!typed.ok && value.text.length > 3 ? typed.message : error}
        onInput={(text) => {
          const time = read(text);
          onChange({ text, instant: time.ok ? time.instant : undefined });
        }}
      />
      {typed.ok && typed.other && (
        <Choices
          label="Diese Uhrzeit gibt es zweimal"
          options={[typed.instant, typed.other].map((instant) => ({
            value: instant,
            label: formatClock(instant, zone),
          }))}
          value={value.instant}
          onPick={(instant) => onChange({ ...value, instant })}
        />
      )}
    </div>
  );
}
