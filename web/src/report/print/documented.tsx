/** The parts of the protocol that list what was entered outside the timeline. */

import type { ComponentChildren } from "preact";
import { NOTE_TOPICS, PATIENT_EXTRAS, UNIT_EXTRAS } from "../../record/beyond-mind.ts";
import type { Assessment } from "../../record/index.ts";
import { Table } from "../../ui/index.ts";
import { factAt, type FactRow, joined, patientRows } from "../facts.tsx";
import { deathRow, notesOn, patientAge, patientName, ticks } from "../patient.tsx";
import type { RecordView } from "../../summary/view.ts";
import { nameLabel, nameText } from "../../summary/path-wording.ts";
import { Section } from "./section.tsx";

const PERSON = ["Geschlecht", "weight", "insurer", "insurance-number", "contact"];
const MISSION = [
  "Einsatzort",
  "Postleitzahl",
  "Gemeindekennzahl",
  "EinsatzArt",
  "NummerZK",
  "destination-name",
  "AnmeldungPatient",
];
const HISTORY = ["Symptombeginn", "SymptombeginnVor24h", "PreEmergencyStatus", "ExtremeAdipositas"];
const INJURIES = Object.keys(PATIENT_EXTRAS).filter((name) => name.startsWith("injury-"));
const ASSESSMENT = ["Verletzungsmuster", "Unfallmechanismus", "Unfallhergang", ...INJURIES, "naca"];
const RESUSCITATION = ["Reanimationssituation", "URKRSTST", "ZCKB", "SPORT", "ZEOFR", "KHAUF"];
const PLACED = new Set([
  ...PERSON,
  ...MISSION,
  ...HISTORY,
  ...ASSESSMENT,
  ...RESUSCITATION,
  "family-name",
  "given-name",
  "Alter",
  "Geburtsdatum",
  "street",
  "postal-code",
  "city",
]);
/** A vehicle's master data that only the registry needs. */
const REGISTRY_ONLY = new Set([
  "Protokolltyp",
  "ProjektID",
  "Leitstelle",
  "Standortkennung",
  "NotarztHerkunft",
]);

export function personRows(view: RecordView, assessment: Assessment): FactRow[] {
  const fact = (name: string) => factAt(view, `patient/${name}`);
  return [
    ["Name", patientName(view) ?? "nicht erfasst"],
    [
      fact("Geburtsdatum") ? "Geboren" : "Alter",
      joined([fact("Geburtsdatum"), patientAge(view, assessment)]),
    ],
    ["Anschrift", joined([fact("street"), joined([fact("postal-code"), fact("city")], " ")], ", ")],
    ...patientRows(view, PERSON),
  ];
}

/** Once if the vehicles agree, else for each. */
function alarmFact(view: RecordView, name: string): ComponentChildren {
  const distinct = new Map<unknown, { unit: string; fact: ComponentChildren }>();
  for (const unit of view.units) {
    const fact = factAt(view, `unit/${unit}/${name}`, `dispatch/${unit}/${name}`);
    if (fact) distinct.set(view.record.textFor(unit, name) ?? unit, { unit, fact });
  }
  const lines = [...distinct.values()].map(({ unit, fact }) => (
    <p key={unit}>
      {distinct.size > 1 && `${view.unitName(unit)}: `}
      {fact}
    </p>
  ));
  return lines.length > 0 ? lines : undefined;
}

export function missionRows(view: RecordView): FactRow[] {
  return [
    ...["mission-number", "keyword", "keyword-label", "address", "destination", "alarm-text"].map(
      (name): FactRow => [nameLabel(view, name), alarmFact(view, name)],
    ),
    ...patientRows(view, MISSION),
    ["Besonderheiten", joined(ticks(view, "Einsatzbesonderheiten"), <br />)],
  ];
}

export function historyRows(view: RecordView): FactRow[] {
  const topics = NOTE_TOPICS.filter(({ value }) => value !== "course" && value !== "death");
  // "Began less than 24 hours ago" adds nothing to a time of onset.
  const timed =
    view.record.text("patient/Symptombeginn") && view.record.text("patient/SymptombeginnVor24h") === "02";
  return [
    ...patientRows(view, timed ? HISTORY.filter((name) => name !== "SymptombeginnVor24h") : HISTORY),
    ...topics.map(({ value, label }): FactRow => [label, notesOn(view, value)]),
  ];
}

export function assessmentRows(view: RecordView, assessment: Assessment): FactRow[] {
  const scores = ["MEES1_Summe", "MEES2_Summe"].map((name): FactRow => {
    const score = assessment.units
      .map(({ fields }) => fields[name]?.values[0])
      .find((text) => Number(text) > 0 && Number(text) < 99);
    return [nameLabel(view, name), score && nameText(view, name, score)];
  });
  return [
    ["Diagnosen", joined(ticks(view, "Diagnose"), <br />)],
    deathRow(view),
    ...patientRows(view, ASSESSMENT),
    ...scores,
  ];
}

/** Whatever else the rulebook or the app knows and a crew has entered, so that nothing goes unprinted. */
export function furtherRows(view: RecordView): FactRow[] {
  const names = [...view.rules.rulebook.fields.map(({ name }) => name), ...Object.keys(PATIENT_EXTRAS)];
  return patientRows(
    view,
    names.filter((name) => !PLACED.has(name)),
  );
}

/** Each vehicle's order, times, crew and handover, side by side. */
export function Vehicles({ view }: { view: RecordView }) {
  const { fields } = view.rules.rulebook;
  const [times, others] = [true, false].map((wanted) =>
    fields
      .filter(({ name, format }) => (format === "instant") === wanted && !REGISTRY_ONLY.has(name))
      .map(({ name }) => name),
  );
  const table = (label: string, names: readonly string[] = []) => {
    const rows = names
      .map((name) => ({
        name,
        cells: view.units.map((unit) => factAt(view, `unit/${unit}/${name}`, `dispatch/${unit}/${name}`)),
      }))
      .filter(({ cells }) => cells.some(Boolean));
    if (rows.length === 0) return null;
    return (
      <Section title={label} whole>
        <Table label={label}>
          <thead>
            <tr>
              <td />
              {view.units.map((unit) => (
                <th key={unit} scope="col">
                  {view.unitName(unit)}
                </th>
              ))}
            </tr>
          </thead>
          <tbody>
            {rows.map(({ name, cells }) => (
              <tr key={name}>
                <th scope="row">{nameLabel(view, name)}</th>
                {cells.map((cell, index) => (
                  <td key={index}>{cell ?? "–"}</td>
                ))}
              </tr>
            ))}
          </tbody>
        </Table>
      </Section>
    );
  };
  return (
    <div class="protocol-pair vehicles">
      {table("Zeiten", times)}
      {table("Fahrzeuge und Übergabe", [...(others ?? []), ...Object.keys(UNIT_EXTRAS)])}
    </div>
  );
}
