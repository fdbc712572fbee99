/** One path's value in words, from which the lines about facts are made. */

import type { SummaryLine } from "../generated/SummaryLine.ts";
import { factNamed, say } from "../record/vocabulary.ts";
import { factCorrection } from "./corrections.ts";
import { distinct, joined, lineOf, type Part, pathsOf, toneOf } from "./line.ts";
import { disputeText, nameText, valueText } from "./path-wording.ts";
import { patientSource } from "./stored.ts";
import type { RecordView } from "./view.ts";

export interface Told {
  path: string;
  text: string;
  disputed: boolean;
  notes: Part[];
}

export function toldAt(view: RecordView, path: string, changes: boolean): Told {
  const value = view.record.value(path);
  return value === undefined
    ? { path, text: disputeText(view, path), disputed: true, notes: [say("disputed")] }
    : {
        path,
        text: valueText(view, path, value),
        disputed: false,
        notes: [factCorrection(view, path, changes)],
      };
}

export function toldOfPatient(view: RecordView, name: string): Told | undefined {
  const path = patientSource(view.record, name);
  return path === undefined ? undefined : toldAt(view, path, factNamed(name)?.changes ?? false);
}

/** The tick's words, and whether it is disputed or the office's. */
export const toldTick = (view: RecordView, name: string, value: string): Told => ({
  ...toldAt(view, `patient/${name}/${value}`, true),
  text: nameText(view, name, value),
});

export function toldLine(key: string, label: string, parts: readonly Told[], separator = " "): SummaryLine {
  const value = joined(
    parts.map(({ text }) => text),
    separator,
  );
  const notes = distinct(parts.flatMap((told) => told.notes));
  return lineOf(key, label, value, notes, pathsOf(parts), toneOf(parts.some(({ disputed }) => disputed)));
}
