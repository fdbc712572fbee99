import type { Mission, Values } from "../../device/index.ts";
import { factNamed, optionLabel } from "../../record/vocabulary.ts";
import { isOnsetEstimated } from "../../summary/patient.ts";
import { DAY, millis } from "../../time/index.ts";
import { Chip } from "../../ui/index.ts";
import { LONG_AGO } from "../mission/places.ts";
import { entered, pathOf, timeIn } from "../mission/reading.ts";
import { answer, save } from "../mission/saving.ts";
import { presentOf } from "../mission/status-times.ts";
import { Disputes, FieldFrame } from "./field-frame.tsx";
import { askWhen } from "./time-picker.tsx";

export const ONSET = "Symptombeginn";
const [ESTIMATED, FINER, LAST_SEEN_WELL] = ["onset-estimated", "onset", "last-seen-well"];
const [YES, NO] = ["01", "02"];

/** One answer takes the place of all others. A path that is empty already gets no entry, and so no dispute. */
function onsetValues(mission: Mission, given: Readonly<Record<string, string | undefined>>): Values {
  const names = [ONSET, ESTIMATED, LONG_AGO, FINER, LAST_SEEN_WELL];
  return Object.fromEntries(names.map((name) => [pathOf(mission, name), given[name] ?? null]));
}

/** One question for MIND's two fields and our finer answers: a time also says whether it was within 24 hours. */
export function OnsetEntry({ mission }: { mission: Mission }) {
  const [onset, lastSeenWell] = [entered(mission, ONSET), entered(mission, LAST_SEEN_WELL)];
  const finer = entered(mission, FINER);
  const isEstimate = isOnsetEstimated(mission.record.value, pathOf(mission, ONSET));
  const before = entered(mission, "ZeitAlarm");

  const pickTime = async (
    title: string,
    current: string | undefined,
    meaning: (at: string, rough: boolean) => Record<string, string | undefined>,
  ) => {
    const seen = mission.entries.peek();
    let rough = false;
    const at = await askWhen(mission, {
      title,
      current,
      expect: "past",
      steps: [15, 30, 60, 120],
      before,
      onStep: () => (rough = true),
      onClear: () => save(mission, onsetValues(mission, {}), `${title}: Zeit entfernt`, { seen }),
    });
    if (at)
      await save(mission, onsetValues(mission, meaning(at, rough)), `${title} ${timeIn(mission, at)}`, {
        seen,
      });
  };
  const pickOnset = () =>
    pickTime("Symptombeginn", onset, (at, rough) => ({
      [ONSET]: at,
      [ESTIMATED]: rough ? at : undefined,
      [LONG_AGO]: millis(before ?? presentOf(mission)) - millis(at) > DAY ? YES : NO,
    }));
  const pickLastSeenWell = () =>
    pickTime("Zuletzt gesund gesehen", lastSeenWell, (at) => ({
      [LONG_AGO]: YES,
      [FINER]: LAST_SEEN_WELL,
      [LAST_SEEN_WELL]: at,
    }));
  const untimed = (value: string, label: string) => (
    <Chip
      selected={finer === value}
      onClick={() =>
        answer(
          mission,
          onsetValues(mission, finer === value ? {} : { [LONG_AGO]: YES, [FINER]: value }),
          `Symptombeginn: ${finer === value ? "entfernt" : label}`,
        )
      }
    >
      {label}
    </Chip>
  );
  const toggleEstimate = () =>
    answer(
      mission,
      { [pathOf(mission, ESTIMATED)]: isEstimate ? null : onset },
      `Symptombeginn: ${isEstimate ? "genau" : "geschätzt"}`,
    );
  const coarse = onset === undefined && finer === undefined ? entered(mission, LONG_AGO) : undefined;
  return (
    <FieldFrame mission={mission} name={LONG_AGO} path={pathOf(mission, LONG_AGO)}>
      <FieldFrame mission={mission} name={ONSET} path={pathOf(mission, ONSET)}>
        <Disputes mission={mission} paths={[FINER, LAST_SEEN_WELL].map((name) => pathOf(mission, name))} />
        <fieldset>
          <legend class="field-label">Beginn der Symptome oder Unfallzeit</legend>
          <div class="chips even">
            <Chip icon="clock" selected={onset !== undefined} onClick={pickOnset}>
              {onset ? `${isEstimate ? "ca. " : ""}${timeIn(mission, onset)}` : "Uhrzeit"}
            </Chip>
            {onset && (
              <Chip selected={isEstimate} onClick={toggleEstimate}>
                geschätzt
              </Chip>
            )}
            {untimed("unknown", "unbekannt")}
            {untimed("over-24h", "über 24 h")}
            <Chip selected={finer === LAST_SEEN_WELL} onClick={pickLastSeenWell}>
              zuletzt gesund gesehen{lastSeenWell && ` ${timeIn(mission, lastSeenWell)}`}
            </Chip>
          </div>
        </fieldset>
        {coarse && <p class="muted small">Bisher: {optionLabel(factNamed(LONG_AGO)?.options, coarse)}</p>}
      </FieldFrame>
    </FieldFrame>
  );
}
