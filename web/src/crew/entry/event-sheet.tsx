import { useComputed } from "@preact/signals";
import type { ComponentChildren } from "preact";
import { useState } from "preact/hooks";
import { device, type Mission, type Values } from "../../device/index.ts";
import { type CareEvent, newEntryId } from "../../record/index.ts";
import { askToConfirm, Button, Sheet } from "../../ui/index.ts";
import { timeIn } from "../mission/reading.ts";
import { closeAndSave } from "../mission/saving.ts";
import { patientName } from "../mission/identity.ts";
import { askEventTime, eventTime, TimeChoice } from "./time-picker.tsx";

/** An event that is being corrected. */
export interface Existing<E extends CareEvent = CareEvent> {
  path: string;
  event: E;
  unit: string;
}

export interface EditorProps<E extends CareEvent> {
  mission: Mission;
  existing?: Existing<E>;
  close: () => void;
}

type Untimed<E> = E extends CareEvent ? Omit<E, "at"> : never;

/** What a sheet hands over to be saved, and what the toast calls it. */
export interface Composed {
  events: Untimed<CareEvent>[];
  summary: string;
}

interface EventSheetProps extends EditorProps<CareEvent> {
  title: string;
  action?: ComponentChildren;
  wide?: boolean;
  tall?: boolean;
  /** The time of a new event, where that is not now. "ask" asks for it on saving. */
  at?: string | "ask";
  /** Hears of a time that the crew picks instead. */
  onTime?: (at: string) => void;
  /** Whether closing would lose something. */
  changed: boolean;
  /** Whether there is anything to save. */
  ready: boolean;
  saveLabel?: string;
  /** Gives nothing if the sheet first needs something mended. */
  compose: () => Composed | undefined | Promise<Composed | undefined>;
  children: ComponentChildren;
}

/** What all event editors share: the time, saving once, withdrawing, and not losing what was typed. */
export function EventSheet(props: EventSheetProps) {
  const { mission, existing, close } = props;
  const given = existing?.event.at ?? props.at;
  const initialAt = given === undefined || Number.isNaN(Date.parse(given)) ? undefined : given;
  const [at, setAt] = useState(initialAt);
  // A correction that the other crew makes while this sheet is open must become a conflict.
  const [seen] = useState(() => mission.entries.peek());
  const patient = useComputed(() => patientName(mission.record.value));

  const write = (values: Values, what: string) => closeAndSave(close, mission, values, what, { seen });
  const isUntouched = existing !== undefined && !props.changed && at !== undefined && at === initialAt;
  const submit = async () => {
    // Writing the same event again would mark it as corrected, and void a signature.
    if (isUntouched) return close();
    const composed = await props.compose();
    const when =
      composed && (at ?? (await (given === undefined ? eventTime(mission) : askEventTime(mission))));
    if (!composed || !when) return;
    const values = composed.events.map((event, index) =>
      existing && index === 0
        ? [existing.path, { ...existing.event, ...event, at: when }]
        : [`event/${newEntryId()}`, { ...event, at: when }],
    );
    await write(Object.fromEntries(values), `${composed.summary} · ${timeIn(mission, when)}`);
  };
  const leave = async () => {
    const text = "Was hier eingegeben wurde, ist noch nicht gespeichert.";
    const loses = props.changed || (existing && at !== initialAt);
    if (
      !loses ||
      (await askToConfirm({ title: "Eingabe verwerfen?", text, confirm: "Verwerfen", danger: true }))
    )
      close();
  };
  const withdraw = (path: string) => write({ [path]: null }, "Eintrag zurückgezogen");

  return (
    <Sheet
      title={props.title}
      subtitle={patient.value}
      action={props.action}
      wide={props.wide}
      tall={props.tall}
      onClose={() => void leave()}
      footer={
        <div class="event-foot">
          <TimeChoice
            mission={mission}
            value={at}
            onChange={(picked) => {
              setAt(picked);
              props.onTime?.(picked);
            }}
          />
          <Button variant="primary" large disabled={!props.ready} onClick={submit}>
            {props.saveLabel ?? "Speichern"}
          </Button>
        </div>
      }
    >
      {/* At the top left: as far from "Speichern" as the sheet allows. */}
      {existing && (
        <div class="row spread">
          <Button variant="danger" icon="trash" onClick={() => withdraw(existing.path)}>
            Zurückziehen
          </Button>
          <span class="muted small">von {device().unitName(existing.unit)}</span>
        </div>
      )}
      {props.children}
    </Sheet>
  );
}
