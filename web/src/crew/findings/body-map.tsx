import type { Mission } from "../../device/index.ts";
import { optionLabel } from "../../record/vocabulary.ts";
import { Button, Choices, present, Sheet } from "../../ui/index.ts";
import { Disputes } from "../entry/field-frame.tsx";
import { closeAndSave } from "../mission/saving.ts";
import {
  disputesOf,
  INJURY_SEVERITIES,
  injuryValues,
  type Region,
  REGION_COLUMNS,
  REGIONS,
  severityOf,
} from "../mission/injuries.ts";

const ARM = "M33 62c-9 1-13 7-14 16l-4 40-7 42-4 17c-1 9 9 12 12 3l4-18 10-40 4-26z";
const LEG = "M35 178l23 10-3 55-2 55 1 14c0 5-3 6-9 6h-8c-4 0-4-4-1-7l5-10-5-52z";
const MIRRORED = "matrix(-1 0 0 1 120 0)";

const SHAPES: Readonly<Record<string, { d: string; transform?: string }>> = {
  skull: { d: "M43 21c0-25 34-25 34 0z" },
  face: { d: "M43 23h34c0 14-7 23-17 23s-17-9-17-23z" },
  neck: { d: "M52 46q8 5 16 0l1 9 9 4H42l9-4z" },
  chest: { d: "M35 61h50l-1 34-2 18H38l-2-18z" },
  abdomen: { d: "M38 115h44q-2 16 1 32H37q3-16 1-32z" },
  pelvis: { d: "M37 149h46l2 27-25 11-25-11z" },
  spine: { d: "M57 67a3 3 0 0 1 6 0v75a3 3 0 0 1-6 0z" },
  "arm-right": { d: ARM },
  "arm-left": { d: ARM, transform: MIRRORED },
  "leg-right": { d: LEG },
  "leg-left": { d: LEG, transform: MIRRORED },
};

/** The figure is for the eye and the quick finger. The buttons beside it do the same, at full size and with names. */
export function BodyMap({ mission }: { mission: Mission }) {
  const record = mission.record.value;
  const stateOf = (region: Region) =>
    disputesOf(record, region).length > 0 ? "strittig" : severityOf(record, region);
  const open = (region: Region) =>
    void present((close) => <InjurySheet mission={mission} region={region} close={close} />);
  const [left, right] = REGION_COLUMNS.map((column) => (
    <div class="body-regions">
      {column.map((region) => {
        const state = stateOf(region);
        return (
          <button
            key={region.id}
            type="button"
            class="body-region"
            data-injury={state}
            onClick={() => open(region)}
          >
            {region.label} {state && <strong>{optionLabel(INJURY_SEVERITIES, state)}</strong>}
          </button>
        );
      })}
    </div>
  ));
  return (
    <div class="body-map">
      {left}
      <svg viewBox="0 0 120 320" aria-hidden="true">
        {Object.entries(SHAPES).map(([id, shape]) => {
          const region = REGIONS.find((candidate) => candidate.id === id);
          return (
            region && <path key={id} {...shape} data-injury={stateOf(region)} onClick={() => open(region)} />
          );
        })}
      </svg>
      {right}
    </div>
  );
}

function InjurySheet({ mission, region, close }: { mission: Mission; region: Region; close: () => void }) {
  const record = mission.record.value;
  const severity = severityOf(record, region);
  const set = (chosen?: string) =>
    closeAndSave(
      close,
      mission,
      injuryValues(record, region, chosen),
      `${region.label}: ${chosen ? optionLabel(INJURY_SEVERITIES, chosen) : "entfernt"}`,
    );
  return (
    <Sheet title={region.label} onClose={close}>
      {severity && (
        <div>
          <Button variant="danger" icon="trash" onClick={() => set()}>
            Verletzung entfernen
          </Button>
        </div>
      )}
      <Disputes mission={mission} paths={disputesOf(record, region)} />
      <Choices
        even
        label="Schwere der Verletzung"
        options={INJURY_SEVERITIES}
        value={severity}
        onPick={set}
      />
    </Sheet>
  );
}
