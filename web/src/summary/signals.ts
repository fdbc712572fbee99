/** The vocabulary's rules about signs: what a hospital must prepare for, and what contradicts. */

import type { Signal } from "../generated/Signal.ts";
import type { SignRule } from "../generated/SignRule.ts";
import type { SummarySection } from "../generated/SummarySection.ts";
import { textsOf } from "../record/events.ts";
import { readEvent } from "../record/index.ts";
import { findingNamed, topicNamed, VOCABULARY } from "../record/vocabulary.ts";
import { resuscitationOf } from "./arrests.ts";
import { findingsOf } from "./findings.ts";
import { linesOn } from "./notes.ts";
import { deathOf } from "./patient.ts";
import { holdsAsStored } from "./signs.ts";
import type { RecordView } from "./view.ts";

function holds(view: RecordView, sign: string): boolean {
  const [name = "", value = ""] = sign.split("=");
  if (name === "phase") return resuscitationOf(view).phase === value;
  if (name === "death") return deathOf(view) !== undefined;
  if (name === "alert") return linesOn(view, topicNamed(value)).some(({ tone }) => tone === "alert");
  const last = findingNamed(name) && findingsOf(view).find((finding) => finding.name === name)?.last;
  if (!last || last.tone === "overtaken") return holdsAsStored(view.record, sign);
  return view.record.current(last.path).some((entry) => {
    const event = readEvent(entry.value);
    return event?.kind === "findings" && textsOf(event.values[name]).includes(value);
  });
}

export const holding = (view: RecordView, rules: readonly SignRule[]): SignRule[] =>
  rules.filter(({ when }) => when.every((any) => any.some((sign) => holds(view, sign))));

export function signalsOf(view: RecordView, sections: readonly SummarySection[]): Signal[] {
  const all = sections.flatMap(({ lines }) => lines);
  const told = (key: string) =>
    all.filter((line) => line.key === key).map(({ label, text }) => `${label}: ${text}`);
  return holding(view, VOCABULARY.signals).map(({ id, label, details }) => ({
    id,
    label,
    details: details.flatMap(told),
  }));
}
