import { useState } from "preact/hooks";
import type { Mission } from "../../device/index.ts";
import { stepLabel } from "../../summary/event-wording.ts";
import { arrestsOf, type CprEvent, newEntryId } from "../../record/index.ts";
import { millis } from "../../time/index.ts";
import { Button, Choices, present, Sheet } from "../../ui/index.ts";
import { askWhen } from "../entry/time-picker.tsx";
import { save } from "../mission/saving.ts";
import { viewOf } from "../mission/view.ts";

function Helpers(props: { mission: Mission; value?: string; onPick: (code: string) => unknown }) {
  const codes = props.mission.rules.value.field("ZCHDM")?.codes ?? [];
  const options = codes.map(({ code, label }) => ({ value: code, label }));
  return <Choices label="Durch wen?" options={options} value={props.value} onPick={props.onPick} />;
}

function StepSheet(props: { mission: Mission; event: CprEvent; close: (event?: CprEvent) => void }) {
  const { mission, close } = props;
  const [event, setEvent] = useState(props.event);
  const title = stepLabel(event.step);
  const changeTime = async () => {
    const at = await askWhen(mission, { title, current: event.at, expect: "past" });
    if (at) setEvent({ ...event, at });
  };
  return (
    <Sheet
      title={title}
      onClose={() => close()}
      footer={
        <Button variant="primary" onClick={() => close(event)}>
          Speichern
        </Button>
      }
    >
      <Button icon="clock" onClick={changeTime}>
        Zeit ändern: {viewOf(mission).time(event.at)}
      </Button>
      {(event.step === "compressions" || event.step === "shock") && (
        <Helpers mission={mission} value={event.by} onPick={(by) => setEvent({ ...event, by })} />
      )}
    </Sheet>
  );
}

/** Lets the crew change when a step of the resuscitation happened, and who took it. */
export async function correctStep(mission: Mission, path: string, event: CprEvent): Promise<void> {
  const seen = mission.entries.peek();
  const corrected = await present<CprEvent>((close) => (
    <StepSheet mission={mission} event={event} close={close} />
  ));
  if (corrected && corrected !== event)
    await save(mission, { [path]: corrected }, `${stepLabel(event.step)} korrigiert`, { seen });
}

/** A step that is dated after the ROSC or the stop would read as a new arrest, which is what the keys are for. */
async function askEarlierTime(mission: Mission, title: string): Promise<string | undefined> {
  const arrests = arrestsOf(mission.record.peek());
  const [first, end] = [arrests[0], arrests.at(-1)?.end];
  const landmarks =
    first && first.start.at !== first.end?.at ? [{ label: "Beim Stillstand", at: first.start.event.at }] : [];
  for (
    let asked = title;
    ;
    asked = `Vor ${end && viewOf(mission).time(end.at)}, als der Stillstand endete: wann?`
  ) {
    const at = await askWhen(mission, { title: asked, expect: "past", landmarks });
    if (!at || !end || millis(at) < end.at) return at;
  }
}

/** Records what bystanders or first responders did before the crew came. */
export async function addEarlierStep(mission: Mission, step: "compressions" | "shock"): Promise<void> {
  const title = stepLabel(step);
  const by = await present<string>((close) => (
    <Sheet title={title} onClose={() => close()}>
      <Helpers mission={mission} onPick={close} />
    </Sheet>
  ));
  const at = by && (await askEarlierTime(mission, `${title}: wann?`));
  if (at)
    await save(
      mission,
      { [`event/${newEntryId()}`]: { kind: "cpr", at, step, by } },
      `${title} nachgetragen`,
    );
}
