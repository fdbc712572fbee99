import { describeValue } from "../record/index.ts";
import { rhythmsOf } from "../summary/arrest.ts";
import { type FactRow, joined, patientRows } from "./facts.tsx";
import { Resuscitation } from "../summary/resuscitation.ts";
import type { RecordView } from "../summary/view.ts";

/** By the control centre's QMTEL code. */
export const TELEPHONE_CPR = new Map([
  ["01", "angeleitet"],
  ["02", "nicht angeleitet"],
]);

/** A resuscitation in a few lines; none if there was none. */
export function resuscitationRows(view: RecordView): FactRow[] {
  const { record, rules } = view;
  const state = new Resuscitation(record);
  const [compressions] = state.steps("compressions");
  const shocks = state.steps("shock");
  const by = (code: string | undefined) => (code ? `, ${describeValue(rules, "ZCHDM", code)}` : "");
  const times = (step: "rosc" | "stopped") =>
    joined(
      state.steps(step).map(({ at }) => view.time(at)),
      ", ",
    );
  const since = state.periods[0]?.from ?? Infinity;
  const rhythm = record.timeline.find(({ at, event }) => at >= since && rhythmsOf(event).length > 0);
  const guided = view.units
    .map((unit) => TELEPHONE_CPR.get(record.textFor(unit, "QMTEL") ?? ""))
    .find(Boolean);
  const situation = record.text("patient/Reanimationssituation");
  const rows: FactRow[] = [
    ...patientRows(view, [
      ...(situation === "00" ? [] : ["Reanimationssituation"]),
      "URKRSTST",
      "ZCKB",
      "SPORT",
      "ZEOFR",
    ]),
    ["Telefonreanimation", guided],
    ["Herzdruckmassage", compressions && `ab ${view.time(compressions.at)}${by(compressions.event.by)}`],
    [
      "Erster Rhythmus",
      compressions &&
        rhythm &&
        joined(
          rhythmsOf(rhythm.event).map((code) => describeValue(rules, "EKGBefund", code)),
          ", ",
        ),
    ],
    ["Schocks", shocks[0] && `${shocks.length}, zuerst ${view.time(shocks[0].at)}${by(shocks[0].event.by)}`],
    ["ROSC", times("rosc") ?? (compressions && "keiner dokumentiert")],
    ["Beendet", times("stopped")],
    ...patientRows(view, ["KHAUF"]),
  ];
  return rows.filter(([, value]) => value !== undefined);
}
