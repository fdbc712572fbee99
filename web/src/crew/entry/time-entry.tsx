import type { Mission } from "../../device/index.ts";
import { millis } from "../../time/index.ts";
import { Button, IconButton } from "../../ui/index.ts";
import { entered, pathOf, timeIn } from "../mission/reading.ts";
import { save } from "../mission/saving.ts";
import { neighboursOf, setTime } from "../mission/status-times.ts";
import { FieldFrame } from "./field-frame.tsx";
import { askWhen } from "./time-picker.tsx";

/** A time that is set with one tap, or picked. */
export function TimeEntry(props: { mission: Mission; name: string; label: string; afterwards?: boolean }) {
  const { mission, name, label } = props;
  // One tap on "now" would write a false time for something that is already past.
  const isPast = props.afterwards || millis(neighboursOf(mission, name).before ?? "") <= Date.now();
  const path = pathOf(mission, name);
  const time = entered(mission, name);
  const reported = time !== undefined && mission.record.value.value(path) === undefined;
  const pick = async () => {
    // What the other crew enters while the picker is open must become a conflict.
    const seen = mission.entries.peek();
    const clear = () => save(mission, { [path]: null }, `${label}: Zeit entfernt`, { seen });
    const onClear = reported ? undefined : clear;
    const at = await askWhen(mission, {
      title: label,
      current: time,
      onClear,
      ...neighboursOf(mission, name),
    });
    if (at) await setTime(mission, name, label, at, { seen });
  };
  return (
    <FieldFrame mission={mission} name={name} path={path}>
      <div class={time ? "time-entry set" : "time-entry"}>
        <span class="grow">
          {label}
          {reported && <span class="list-row-detail">von der Leitstelle</span>}
        </span>
        {time ? (
          <Button
            variant="quiet"
            class="time-value"
            aria-label={`${label} ${timeIn(mission, time)} ändern`}
            onClick={pick}
          >
            {timeIn(mission, time)}
          </Button>
        ) : isPast ? (
          <Button icon="clock" aria-label={`${label}: Zeit wählen`} onClick={pick}>
            Zeit wählen
          </Button>
        ) : (
          <>
            <IconButton icon="clock" label={`${label}: Zeit wählen`} onClick={pick} />
            <Button aria-label={`${label}: Jetzt`} onClick={() => setTime(mission, name, label)}>
              Jetzt
            </Button>
          </>
        )}
      </div>
    </FieldFrame>
  );
}
