import { useEffect, useRef, useState } from "preact/hooks";
import { describeValue, type MeasureEvent } from "../../record/index.ts";
import { type EditorProps, EventSheet } from "../entry/event-sheet.tsx";
import { FoldedChoices, optionsOf } from "../entry/folded-choices.tsx";
import { eventsOf, timeIn } from "../mission/reading.ts";
import { measureGroups } from "./measures.ts";

type Measure = Omit<MeasureEvent, "at">;

/** Several measures at one time, each saved as an event of its own. A correction swaps one for another. */
export function MeasureSheet({ focus, ...editor }: EditorProps<MeasureEvent> & { focus?: string }) {
  const { mission, existing } = editor;
  const [initial] = useState<Measure[]>(existing ? [existing.event] : []);
  const [picked, setPicked] = useState(initial);
  const done = eventsOf(mission, "measure").filter(({ path }) => path !== existing?.path);

  const toggle = (field: string, code: string) =>
    setPicked((before) => {
      const others = before.filter((measure) => measure.field !== field || measure.code !== code);
      if (others.length < before.length) return others;
      return [...(existing ? [] : others), { kind: "measure", field, code }];
    });
  const groups = useRef<HTMLDivElement>(null);
  useEffect(() => groups.current?.querySelector(".wanted")?.scrollIntoView({ block: "center" }), []);

  const hasRoom = matchMedia("(min-width: 700px)").matches;
  const labels = picked.map(({ field, code }) => describeValue(mission.rules.value, field, code));
  return (
    <EventSheet
      {...editor}
      title={existing ? "Maßnahme ändern" : "Maßnahmen"}
      wide
      tall
      changed={picked !== initial && picked.length > 0}
      ready={picked.length > 0}
      compose={() => ({
        events: picked,
        summary: picked.length > 1 ? `${picked.length} Maßnahmen` : labels.join(),
      })}
    >
      <div ref={groups} class="measure-groups">
        {measureGroups(mission).map(({ field, common }) => {
          const options = optionsOf(field).map(({ value, label }) => {
            const last = done.findLast(({ event }) => event.field === field.name && event.code === value);
            return { value, label: last ? `${label}\n✓ ${timeIn(mission, last.at)}` : label };
          });
          return (
            <div
              key={field.name}
              data-field={field.name}
              class={field.name === (focus ?? existing?.event.field) ? "wanted" : undefined}
            >
              <FoldedChoices
                label={field.label}
                options={options}
                common={hasRoom || field.name === focus ? undefined : common}
                value={picked.filter((measure) => measure.field === field.name).map(({ code }) => code)}
                onPick={(code) => toggle(field.name, code)}
              />
            </div>
          );
        })}
      </div>
    </EventSheet>
  );
}
