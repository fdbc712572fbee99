/** Answers the intents that open a sheet. */

import type { ComponentChildren } from "preact";
import { useEffect } from "preact/hooks";
import type { Mission } from "../../device/index.ts";
import { readEvent } from "../../record/index.ts";
import { present, Sheet } from "../../ui/index.ts";
import { Disputes } from "../entry/field-frame.tsx";
import { FindingsSheet } from "../findings/findings-sheet.tsx";
import { handoverFindingsTime } from "../findings/latest.ts";
import type { FindingsRequest } from "../mission/intents.ts";
import { correctStep } from "../resuscitation/step-sheet.tsx";
import { DrugSheet } from "../treatment/drug-sheet.tsx";
import { MeasureSheet } from "../treatment/measure-sheet.tsx";
import { NoteSheet } from "../treatment/note-sheet.tsx";
import { goToStep } from "../mission/steps.ts";

const open = (sheet: (close: () => void) => ComponentChildren): void => void present(sheet);

export const enterFindings = (mission: Mission, request: FindingsRequest = {}) =>
  open((close) => <FindingsSheet {...request} {...{ mission, close }} />);

export const enterDrug = (mission: Mission, term?: string) =>
  open((close) => <DrugSheet {...{ mission, close, term }} />);

export const enterMeasure = (mission: Mission, focus?: string) =>
  open((close) => <MeasureSheet {...{ mission, close, focus }} />);

export const enterNote = (mission: Mission, topic?: string) =>
  open((close) => <NoteSheet {...{ mission, close, topic }} />);

export const enterHandoverFindings = (mission: Mission, focus?: string) =>
  enterFindings(mission, { handover: true, focus, at: handoverFindingsTime(mission) });

export function editEvent(mission: Mission, id: string, focus?: string): void {
  const path = `event/${id}`;
  const record = mission.record.value;
  if (record.isDisputed(path)) return decide(mission, [path]);
  const [event, unit = mission.unit] = [readEvent(record.value(path)), record.current(path)[0]?.unit];
  switch (event?.kind) {
    case "findings":
      return open((close) => (
        <FindingsSheet {...{ mission, close, focus }} existing={{ path, event, unit }} />
      ));
    case "drug":
      return open((close) => <DrugSheet {...{ mission, close }} existing={{ path, event, unit }} />);
    case "measure":
      return open((close) => <MeasureSheet {...{ mission, close }} existing={{ path, event, unit }} />);
    case "note":
      return open((close) => <NoteSheet {...{ mission, close }} existing={{ path, event, unit }} />);
    case "cpr":
      return void correctStep(mission, path, event);
    case undefined:
      return goToStep(mission, "verlauf");
  }
}

export const decide = (mission: Mission, paths?: readonly string[]) =>
  open((close) => <DisputeSheet {...{ mission, paths, close }} />);

function DisputeSheet({
  mission,
  paths,
  close,
}: {
  mission: Mission;
  paths?: readonly string[];
  close: () => void;
}) {
  const disputed = mission.record.value.conflicts
    .map(({ path }) => path)
    .filter((path) => paths?.includes(path) ?? true);
  useEffect(() => {
    if (disputed.length === 0) close();
  });
  return (
    <Sheet title="Was stimmt?" onClose={close}>
      <Disputes mission={mission} paths={disputed} />
    </Sheet>
  );
}
