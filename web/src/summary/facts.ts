/** What is stored outside the timeline, and how several units' answers make one patient's. */

import type { SummaryLine } from "../generated/SummaryLine.ts";
import type { SummaryUnit } from "../generated/SummaryUnit.ts";
import type { CareRecord } from "../record/index.ts";
import { type Fact, say, VOCABULARY } from "../record/vocabulary.ts";
import { distinct, type Placed, toneOf } from "./line.ts";
import { pathLabel, valueText } from "./path-wording.ts";
import { combinedLines } from "./patient.ts";
import { heldValue, patientTexts, sourceOf, speaks, textsAt, ticksOf, unitsOf } from "./stored.ts";
import { type Told, toldAt, toldLine, toldTick } from "./told.ts";
import type { RecordView } from "./view.ts";

const isShared = (fact: Fact) => fact.agreed || fact.scope === "patient";

export function factLines(view: RecordView): Placed[] {
  const { record, rules } = view;
  const declared = VOCABULARY.facts
    .filter(({ rank }) => rank !== "internal")
    .flatMap((fact) => {
      const lines = (fact.told_by !== null ? combinedLines : fact.ticks ? tickLines : plainLines)(view, fact);
      return lines.map((line): Placed => [
        fact.section,
        { ...line, rank: fact.rank, identifying: fact.identifying },
      ]);
    });
  // Another program may enter what our app takes from the timeline.
  const entered = rules.rulebook.fields
    .filter(({ scope }) => scope === "timeline")
    .flatMap(({ name, finding }) =>
      distinct(unitsOf(record).flatMap((unit) => sourceOf(record, unit, name) ?? [])).map((path): Placed => [
        finding === null ? "measures" : "findings",
        { ...toldLine(name, pathLabel(view, path), [toldAt(view, path, false)]), rank: "usual" },
      ]),
    );
  return [...declared, ...entered];
}

function plainLines(view: RecordView, fact: Fact): SummaryLine[] {
  const { record } = view;
  const units = record.units.length > 0 ? unitsOf(record) : [""];
  const isAny = (path: string, among: string[]) => textsAt(record, path).some((text) => among.includes(text));
  const answers: { told: Told; own: string[] }[] = [];
  for (const unit of units) {
    const path = sourceOf(record, unit, fact.name);
    if (path === undefined || isAny(path, fact.silent)) continue;
    const [told, report] = [toldAt(view, path, fact.changes), `dispatch/${unit}/${fact.name}`];
    const reported = heldValue(record, report) !== undefined && valueText(view, report, record.value(report));
    if (reported && reported !== told.text) told.notes.push(say("control-centre", reported));
    const same = answers.find((other) => isShared(fact) && other.told.text === told.text);
    same?.told.notes.push(...told.notes);
    if (same) same.own.push(unit);
    else answers.push({ told, own: [unit] });
  }
  return answers.map(({ told, own }) => {
    const isPartial = fact.mind && fact.scope === "unit" && own.length < units.length;
    if (isShared(fact) && (answers.length > 1 || isPartial))
      told.notes.unshift(own.map((unit) => view.unitName(unit)).join(say("and")));
    const tone = toneOf(told.disputed, isAny(told.path, fact.alert));
    return { ...toldLine(fact.name, fact.label, [told]), tone, unit: (!isShared(fact) && own[0]) || null };
  });
}

function tickLines(view: RecordView, { name, label, silent }: Fact): SummaryLine[] {
  // MIND has one code for any refusal, which the refusal itself says better.
  const isRefusal = (value: string) =>
    name === "Einsatzbesonderheiten" && value === "02" && speaks(view.record, "patient/refusal");
  const ticks = ticksOf(view.record, name).filter((value) => !silent.includes(value) && !isRefusal(value));
  return ticks.length > 0
    ? [
        toldLine(
          name,
          label,
          ticks.map((value) => toldTick(view, name, value)),
          ", ",
        ),
      ]
    : [];
}

const factsWith = (texts: (fact: Fact) => string[]): Record<string, string[]> =>
  Object.fromEntries(
    VOCABULARY.facts
      .filter(({ type }) => type !== "refusal")
      .map((fact) => [fact.name, texts(fact)] as const)
      .filter(([, values]) => values.length > 0),
  );

export const patientFacts = (record: CareRecord): Record<string, string[]> =>
  factsWith((fact) =>
    fact.ticks ? record.ticked(fact.name) : isShared(fact) ? patientTexts(record, fact.name) : [],
  );

export const unitFacts = (view: RecordView): SummaryUnit[] =>
  unitsOf(view.record).map((id) => ({
    id,
    name: view.unitName(id),
    facts: factsWith(({ name, scope }) => {
      const texts = scope === "unit" ? textsAt(view.record, sourceOf(view.record, id, name)) : [];
      const given = view.masterData(id, name);
      return texts.length === 0 && given !== undefined ? [given] : texts;
    }),
  }));
