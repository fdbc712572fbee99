import { useState } from "preact/hooks";
import type { Mission } from "../../device/index.ts";
import {
  DAY,
  formatDate,
  formatDuration,
  millis,
  MINUTE,
  readTypedTime,
  toInstant,
  type TypedTime,
} from "../../time/index.ts";
import { Banner, Button, Chip, Choices, IconButton, present, Sheet } from "../../ui/index.ts";
import { entered, timeIn, zoneOf } from "../mission/reading.ts";
import { CONTACT, HANDOVER, isWritingAfterwards, nowIn, presentOf } from "../mission/status-times.ts";
import { Keypad, Readout, typeKey } from "./keypad.tsx";

export interface WhenQuestion {
  title: string;
  /** The time that is being corrected. */
  current?: string;
  expect?: "past" | "future";
  after?: string;
  before?: string;
  /** Minutes from now that are one tap away. */
  steps?: readonly number[];
  /** Called when one of those is tapped, which makes the time an estimate. */
  onStep?: () => unknown;
  /** Moments of the mission that are one tap away. */
  landmarks?: readonly { label: string; at: string }[];
  /** Offers to remove the time. */
  onClear?: () => unknown;
}

/** Resolves with an instant, or with nothing if the sheet is closed. */
export function askWhen(mission: Mission, question: WhenQuestion): Promise<string | undefined> {
  return present<string>((close) => <WhenSheet mission={mission} question={question} close={close} />);
}

export function askEventTime(mission: Mission, current?: string): Promise<string | undefined> {
  const landmarks = [
    { label: "Beim Erstkontakt", at: entered(mission, CONTACT) },
    { label: "Bei der Übergabe", at: entered(mission, HANDOVER) },
  ].flatMap(({ label, at }) => (at === undefined ? [] : [{ label, at }]));
  return askWhen(mission, {
    title: "Wann war das?",
    current,
    landmarks,
    after: entered(mission, "ZeitAlarm"),
    before: entered(mission, HANDOVER),
  });
}

/** Now, or after the handover whatever the crew answers. */
export async function eventTime(mission: Mission): Promise<string | undefined> {
  return isWritingAfterwards(mission) ? askEventTime(mission) : nowIn(mission);
}

function readDigits(mission: Mission, question: WhenQuestion, digits: string, days: number): TypedTime {
  const { current, expect, after, before } = question;
  const near = !expect && current && !Number.isNaN(millis(current)) ? millis(current) : presentOf(mission);
  const typed = readTypedTime(digits, {
    zone: zoneOf(mission),
    now: near + days * DAY,
    expect,
    after,
    before,
  });
  // A typed time has no seconds, which must not put it ahead of a time tapped in the same minute.
  const gap = typed.ok && after ? millis(after) - millis(typed.instant) : 0;
  return typed.ok && after && gap > 0 && gap < MINUTE ? { ...typed, instant: after } : typed;
}

function WhenSheet(props: { mission: Mission; question: WhenQuestion; close: (at?: string) => void }) {
  const { mission, question, close } = props;
  const { title, current, expect, steps = [2, 5, 10, 15], landmarks = [], onClear } = question;
  const [digits, setDigits] = useState("");
  const [days, setDays] = useState(0);
  const [takeOther, setTakeOther] = useState(false);
  const zone = zoneOf(mission);
  const typed = digits.length >= 3 ? readDigits(mission, question, digits, days) : undefined;
  const chosen = typed?.ok ? (takeOther && typed.other) || typed.instant : undefined;
  const ahead = expect === "future";

  return (
    <Sheet
      title={title}
      tall
      onClose={() => close()}
      footer={
        <Button variant="primary" large disabled={!chosen} onClick={() => close(chosen)}>
          {chosen ? `${timeIn(mission, chosen)} übernehmen` : "Übernehmen"}
        </Button>
      }
    >
      {current && (
        <div class="row spread">
          <span class="muted">Bisher {timeIn(mission, current)}</span>
          {onClear && (
            <Button
              variant="danger"
              icon="trash"
              onClick={() => {
                close();
                return onClear();
              }}
            >
              Zeit entfernen
            </Button>
          )}
        </div>
      )}
      <div class="chips even when-steps">
        {landmarks.map(({ label, at }) => (
          <Chip key={label} onClick={() => close(at)}>
            {label} {timeIn(mission, at)}
          </Chip>
        ))}
        <Chip onClick={() => close(nowIn(mission))}>Jetzt</Chip>
        {steps.map((minutes) => (
          <Chip
            key={minutes}
            onClick={() => {
              question.onStep?.();
              close(toInstant(Date.now() + (ahead ? minutes : -minutes) * MINUTE, zone));
            }}
          >
            {ahead ? "in" : "vor"} {formatDuration(minutes * MINUTE).replace(" 00 min", "")}
          </Chip>
        ))}
      </div>
      <div class="when-typed">
        {typed?.ok && typed.other && (
          <Choices
            label="Diese Uhrzeit gibt es in dieser Nacht zweimal"
            options={[typed.instant, typed.other]
              .sort((a, b) => millis(a) - millis(b))
              .map((value) => ({ value, label: timeIn(mission, value) }))}
            value={chosen}
            onPick={(value) => setTakeOther(value === typed.other)}
          />
        )}
        {/* Three digits may be the start of four. */}
        {typed && !typed.ok && digits.length === 4 && <Banner tone="warning">{typed.message}</Banner>}
        {chosen && !ahead && millis(chosen) > Date.now() + 2 * MINUTE && (
          <Banner tone="warning">Diese Zeit liegt in der Zukunft.</Banner>
        )}
        <Readout label="Uhrzeit" text={digits.replace(/^(\d\d?)(\d\d)$/, "$1:$2")} placeholder="hh:mm" />
        <div class="when-day" data-repeatable>
          <IconButton
            icon="back"
            label="Einen Tag früher"
            disabled={digits.length < 3}
            onClick={() => setDays(days - 1)}
          />
          <span class="muted">{chosen ? `am ${formatDate(chosen, zone)}` : "oder Uhrzeit tippen"}</span>
          <IconButton
            icon="forward"
            label="Einen Tag später"
            disabled={digits.length < 3}
            onClick={() => setDays(days + 1)}
          />
        </div>
        <Keypad
          onKey={(key) => {
            setDigits((text) => typeKey(text, key, 4));
            setTakeOther(false);
          }}
        />
      </div>
    </Sheet>
  );
}

/** An event's time. Without a `value` it is "now", or after the handover a question still to be answered. */
export function TimeChoice(props: {
  mission: Mission;
  value: string | undefined;
  onChange: (at: string) => void;
}) {
  const { mission, value, onChange } = props;
  const open = value === undefined && isWritingAfterwards(mission);
  const shown = value === undefined ? (open ? "Wann?" : "Jetzt") : timeIn(mission, value);
  const from = value === undefined ? NaN : millis(value);
  return (
    <div class="time-choice">
      <Button
        icon="clock"
        aria-label={`Zeitpunkt: ${shown}`}
        onClick={async () => {
          const at = await askEventTime(mission, value);
          if (at) onChange(at);
        }}
      >
        {shown}
      </Button>
      {!open && (
        <span data-repeatable>
          <Button onClick={() => onChange(toInstant((from || Date.now()) - 5 * MINUTE, zoneOf(mission)))}>
            −5 min
          </Button>
        </span>
      )}
    </div>
  );
}
