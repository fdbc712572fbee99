/** The lines that tell several facts as one: name, age, diagnoses, onset, destination and death. */

import type { Death } from "../generated/Death.ts";
import type { NamedHospital } from "../generated/NamedHospital.ts";
import type { PatientAge } from "../generated/PatientAge.ts";
import type { SummaryDiagnosis } from "../generated/SummaryDiagnosis.ts";
import type { SummaryLine } from "../generated/SummaryLine.ts";
import { type CareRecord, ONSET_ESTIMATED, readInstant, stepOf } from "../record/index.ts";
import { instantText } from "../record/instant.ts";
import { type Fact, say, VOCABULARY } from "../record/vocabulary.ts";
import { DAY, localDate } from "../time/zone.ts";
import { termText } from "./event-wording.ts";
import { joined, lineOf, missingLine, noted } from "./line.ts";
import { monthsText, nameText, readAs } from "./path-wording.ts";
import { holdsAsStored } from "./signs.ts";
import { hospitalWith, patientSource, patientTexts, ticksOf } from "./stored.ts";
import { type Told, toldLine, toldOfPatient, toldTick } from "./told.ts";
import type { RecordView } from "./view.ts";

/** On the mission's day, from the date of birth, or else the crew's estimate. */
export function ageOf({ record, rules, began }: RecordView): PatientAge | undefined {
  const born = new Date(readAs(rules, "Geburtsdatum", patientTexts(record, "Geburtsdatum")[0])?.text ?? NaN);
  const day = new Date(localDate(began, rules.timeZone));
  const days = (day.getTime() - born.getTime()) / DAY;
  // A child may be born after the midnight that follows the alarm.
  if (!(days >= -1)) {
    const months = readAs(rules, "Alter", patientTexts(record, "Alter")[0])?.key;
    return months === undefined
      ? undefined
      : { months, estimated: true, text: say("estimated-age", monthsText(months)) };
  }
  const whole = (day.getUTCFullYear() - born.getUTCFullYear()) * 12 + day.getUTCMonth() - born.getUTCMonth();
  const months = Math.max(whole - Number(day.getUTCDate() < born.getUTCDate()), 0);
  const young = days <= 0 ? say("newborn") : days === 1 ? say("day") : say("days", days);
  return { months, estimated: false, text: months === 0 ? young : monthsText(months) };
}

/** Disputed ones too. */
function allDiagnoses({ record, rules }: RecordView): SummaryDiagnosis[] {
  return ticksOf(record, "Diagnose")
    .map((term, _, all) => {
      const sites = VOCABULARY.facts.flatMap(({ name, site }) =>
        site && `${site.of}-${record.text(`patient/${name}`)}` === term ? [site.label] : [],
      );
      const leading = all.length === 1 || record.text("patient/leading-diagnosis") === term;
      return { term, text: noted(termText(rules, term), sites.join(say("and"))), sites, leading };
    })
    .sort((a, b) => Number(b.leading) - Number(a.leading));
}

export const diagnosesOf = (view: RecordView): SummaryDiagnosis[] =>
  allDiagnoses(view).filter(({ term }) => !view.record.isDisputed(`patient/Diagnose/${term}`));

/** Where the patient is taken, by its name at the time. Nothing while that is disputed, or once it has lapsed. */
export function destinationOf({ record, hospitals }: RecordView): NamedHospital | undefined {
  const [number] = patientTexts(record, "NummerZK");
  return number === undefined ? undefined : hospitalWith(record, hospitals, number);
}

const withNote = (told: Told, note: string): Told => ({ ...told, notes: [note, ...told.notes] });

/** The lines in which this fact takes the lead. The others that they tell have none. */
export function combinedLines(view: RecordView, fact: Fact): SummaryLine[] {
  const { record } = view;
  const told = (name: string) => toldOfPatient(view, name);
  const single = (key: string, label: string, one: Told | undefined) =>
    one ? [toldLine(key, label, [one])] : [];
  switch (fact.name) {
    case "family-name": {
      const parts = ["family-name", "given-name"].flatMap((name) => told(name) ?? []);
      return [
        parts.length > 0 ? toldLine("name", say("name"), parts, ", ") : missingLine("name", say("name")),
      ];
    }
    case "Alter": {
      const [age, estimate, path = ""] = [ageOf(view), told("Alter"), patientSource(record, "Geburtsdatum")];
      if (age && !age.estimated)
        return single("age", say("age"), { path, text: age.text, disputed: false, notes: [] });
      return single("age", say("age"), estimate && withNote(estimate, say("estimated")));
    }
    case "Diagnose":
      return allDiagnoses(view).map(({ term, text, leading }, _, all) => {
        const one = { ...toldTick(view, "Diagnose", term), text };
        return toldLine("Diagnose", fact.label, [
          leading && all.length > 1 ? withNote(one, say("leading")) : one,
        ]);
      });
    case "Symptombeginn": {
      const onset = onsetOf(view);
      const isAsked = !onset && ticksOf(record, "Diagnose").length > 0;
      return isAsked ? [missingLine("onset", say("onset"))] : single("onset", say("onset"), onset);
    }
    case "NummerZK": {
      const isNone = patientTexts(record, "NummerZK").join() === "000000000";
      return single(
        "destination",
        fact.label,
        (isNone ? undefined : told("NummerZK")) ?? told("destination-name"),
      );
    }
    default:
      return [];
  }
}

/** Whether the time of onset on this path was given as an estimate. */
export function isOnsetEstimated(record: CareRecord, path: string): boolean {
  const given = record.text(path);
  return given !== undefined && record.current(ONSET_ESTIMATED).some(({ value }) => value === given);
}

function onsetOf(view: RecordView): Told | undefined {
  const time = toldOfPatient(view, "Symptombeginn");
  if (time) {
    return isOnsetEstimated(view.record, time.path)
      ? withNote({ ...time, text: say("estimated-time", time.text) }, say("estimated"))
      : time;
  }
  const coarse = toldOfPatient(view, "SymptombeginnVor24h");
  if (!coarse) return undefined;
  const fine = (coarse.disputed ? undefined : toldOfPatient(view, "onset")) ?? coarse;
  const seen = toldOfPatient(view, "last-seen-well");
  if (!seen) return fine;
  const [text, notes] = [
    say("last-seen-well", fine.disputed ? fine.text : nameText(view, "onset", "unknown"), seen.text),
    [...fine.notes, ...seen.notes],
  ];
  return { path: seen.path, text, disputed: fine.disputed || seen.disputed, notes };
}

export function deathOf({ record }: RecordView): Death | undefined {
  const certified = record.timeline.find(({ event }) => event.kind === "note" && event.topic === "death");
  if (!certified && !VOCABULARY.death.some((sign) => holdsAsStored(record, sign))) return undefined;
  const lastStep = record.timeline.findLast(({ event }) => stepOf(event));
  const dying = certified ?? (lastStep && stepOf(lastStep.event) === "stopped" ? lastStep : undefined);
  return { at: dying ? instantText(dying.at) : null };
}

export function deathLines(view: RecordView): SummaryLine[] {
  const death = deathOf(view);
  const time = death?.at ? view.timeOrNone(readInstant(death.at)) : "";
  return death ? [lineOf("death", say("death"), joined([say("dead"), time], " "), [], [], "alert")] : [];
}
