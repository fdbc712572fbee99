import type { SummarySection } from "../../generated/SummarySection.ts";
import { assess } from "../../record/index.ts";
import { distinct, lineOf } from "../../summary/line.ts";
import type { RecordView } from "../../summary/view.ts";

const SCORES = [
  ["MEES1_Summe", "Erstbefund"],
  ["MEES2_Summe", "Übergabe"],
] as const;

/** The MEES belongs to a unit's data set, and so is no part of the summary. 0 and 99 are no scores. */
export function scoresOf(view: RecordView): SummarySection[] {
  const { units } = assess(view.rules, view.record, view.units);
  const lines = SCORES.flatMap(([name, label]) => {
    const scored = units
      .map(({ unit, fields }) => ({ unit, score: Number(fields[name]?.values[0]) }))
      .filter(({ score }) => score > 0 && score < 99);
    const scores = distinct(scored.map(({ score }) => score));
    return scores.map((score) => {
      const owners = scored.filter((one) => one.score === score).map(({ unit }) => view.unitName(unit));
      return lineOf(name, label, `${score} Punkte`, [scores.length > 1 && owners.join(" und ")]);
    });
  });
  return lines.length > 0 ? [{ id: "scores", title: "Mainz Emergency Evaluation Score (MEES)", lines }] : [];
}
