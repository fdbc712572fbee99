/** What the keys and timers of a resuscitation need, from both crews' events. */

import { textsOf } from "../record/events.ts";
import {
  type Arrest,
  arrestsOf,
  type CareEvent,
  type CareRecord,
  type CprEvent,
  type CprStep,
  type DrugEvent,
  isInArrest,
  stepOf,
  type TimelineEvent,
} from "../record/index.ts";
import { type CourseItem, countingEvents } from "./course.ts";
import { isRate, readDose } from "./dose.ts";

const rhythmsOf = (event: CareEvent) => (event.kind === "findings" ? textsOf(event.values["EKGBefund"]) : []);

/** The ZCHDM code for a crew, by its vehicle's Rettungsmittel code. */
const HELPER_BY_VEHICLE = new Map([
  ["10", "02"],
  ["03", "03"],
  ["02", "04"],
]);

export class Resuscitation {
  readonly #record: CareRecord;
  readonly arrests: readonly Arrest[];

  constructor(record: CareRecord) {
    this.#record = record;
    this.arrests = arrestsOf(record);
  }

  steps(step: CprStep): TimelineEvent<CprEvent>[] {
    return this.#record.timeline.filter(
      (item): item is TimelineEvent<CprEvent> => item.event.kind === "cpr" && item.event.step === step,
    );
  }

  /** A shock is given only after a look at the rhythm, so it counts as one. */
  get lastRhythmCheck(): TimelineEvent | undefined {
    return this.#record.timeline.findLast(
      ({ event }) => rhythmsOf(event).length > 0 || (event.kind === "cpr" && event.step === "shock"),
    );
  }

  get lastRhythms(): string[] {
    return (
      this.#record.timeline.map(({ event }) => rhythmsOf(event)).findLast((codes) => codes.length > 0) ?? []
    );
  }

  /**
   * Single doses from the first arrest on; before any is documented, all of them. A disputed one counts, or the
   * timer would jump back when both crews enter its dose.
   */
  doses(term: string): CourseItem<DrugEvent>[] {
    const from = this.arrests[0]?.start.at ?? -Infinity;
    return countingEvents(this.#record, "drug").filter(
      ({ at, event }) => at !== undefined && at >= from && event.term === term && !isRate(event),
    );
  }

  /**
   * For adrenaline given during an arrest, now or `at` some time: the dose that a crew last entered during one.
   * A dose for anaphylaxis or after a ROSC is quite another, and so is the second dose of amiodarone.
   */
  doseToRepeat(term: string, at = Infinity): Pick<DrugEvent, "dose" | "dose_unit" | "route"> | undefined {
    if (term !== "adrenalin" || !isInArrest(this.arrests, at)) return undefined;
    const last = this.doses(term).findLast(
      (dose) => isInArrest(this.arrests, dose.at) && (dose.state === "disputed" || readDose(dose.event)),
    );
    if (last?.state !== "valid") return undefined;
    const { dose, dose_unit, route } = last.event;
    return { dose, dose_unit, route };
  }

  /** Who a unit is in ZCHDM's terms. */
  helperCode(unit: string): string {
    if (this.#record.textFor(unit, "Protokolltyp") === "NA") return "05";
    return HELPER_BY_VEHICLE.get(this.#record.textFor(unit, "Rettungsmittel") ?? "") ?? "98";
  }

  /**
   * What to enter if the patient died on scene, as far as it is not entered yet. RDVersorgung 08 is only for
   * a death without any attempt; that 01 is right after one is our assumption.
   */
  deathOnScene(unit: string): Record<string, string> | undefined {
    const record = this.#record;
    const outcome = record.text("patient/KHAUF");
    const transported = record.units.some((other) => record.textFor(other, "ZeitTransportbeginn"));
    const end = this.arrests.at(-1)?.end;
    const isStopped = end !== undefined && stepOf(end.event) === "stopped";
    if (outcome !== "01" && (outcome !== undefined || transported || !isStopped)) return undefined;
    const care = record.textFor(unit, "RDVersorgung");
    const proposal = {
      ...(outcome === undefined && { "patient/KHAUF": "01" }),
      ...((care === undefined || care === "08" || (outcome === undefined && care !== "01")) && {
        [`unit/${unit}/RDVersorgung`]: "01",
      }),
    };
    return Object.keys(proposal).length > 0 ? proposal : undefined;
  }
}
