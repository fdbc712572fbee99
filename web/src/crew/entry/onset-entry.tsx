import type { Mission } from "../../device/index.ts";
import { DAY, millis } from "../../time/index.ts";
import { Chip } from "../../ui/index.ts";
import { LONG_AGO } from "../mission/places.ts";
import { FieldFrame } from "./field-frame.tsx";
import { askForTime } from "./time-entry.tsx";
import { entered, pathOf, timeIn } from "../mission/reading.ts";
import { answer, save } from "../mission/saving.ts";
import { presentOf } from "../mission/status-times.ts";

export const ONSET = "Symptombeginn";
const [YES, NO] = ["01", "02"];

/** One question for MIND's two fields: a time also says whether it was within 24 hours. */
export function OnsetEntry({ mission }: { mission: Mission }) {
  const [onsetPath, longAgoPath] = [pathOf(mission, ONSET), pathOf(mission, LONG_AGO)];
  const onset = entered(mission, ONSET);
  const unknown = onset === undefined && entered(mission, LONG_AGO) === YES;
  const pickTime = async () => {
    const question = {
      expect: "past",
      steps: [15, 30, 60, 120],
      before: entered(mission, "ZeitAlarm"),
    } as const;
    const seen = mission.entries.peek();
    const at = await askForTime(mission, ONSET, "Symptombeginn", question, { [longAgoPath]: null });
    if (!at) return;
    const longAgo = millis(question.before ?? presentOf(mission)) - millis(at) > DAY;
    await save(
      mission,
      { [onsetPath]: at, [longAgoPath]: longAgo ? YES : NO },
      `Symptombeginn ${timeIn(mission, at)}`,
      { seen },
    );
  };
  const pickUnknown = () =>
    answer(
      mission,
      { [longAgoPath]: unknown ? null : YES, ...(onset && { [onsetPath]: null }) },
      "Symptombeginn geändert",
    );
  return (
    <FieldFrame mission={mission} name={LONG_AGO} path={longAgoPath}>
      <FieldFrame mission={mission} name={ONSET} path={onsetPath}>
        <fieldset>
          <legend class="field-label">Beginn der Symptome oder Unfallzeit</legend>
          <div class="chips even">
            <Chip icon="clock" selected={onset !== undefined} onClick={pickTime}>
              {onset ? timeIn(mission, onset) : "Uhrzeit"}
            </Chip>
            <Chip selected={unknown} onClick={pickUnknown}>
              über 24 h her oder unbekannt
            </Chip>
          </div>
        </fieldset>
      </FieldFrame>
    </FieldFrame>
  );
}
