import type { Finding } from "../generated/Finding.ts";
import type { UnitAssessment } from "../generated/UnitAssessment.ts";
import { MINUTE } from "../time/zone.ts";
import type { CareRecord } from "./care-record.ts";
import { check, faultFinding } from "./check.ts";
import { type Facts, holds, keyOf } from "./conditions.ts";
import { derive } from "./derivations.ts";
import { Draft } from "./draft.ts";
import type { FindingsEvent, TimelineEvent } from "./events.ts";
import type { Rules } from "./rules.ts";
import { byKind, findingTexts, type Seen } from "./timeline-derivations.ts";
import { forExport } from "./values.ts";

export interface Projection {
  assessment: UnitAssessment;
  dataSet: Facts;
  /** What was entered for the record's other units. */
  others: readonly Facts[];
}

/** Computes one unit's data set from the record, and checks it. */
export function project(rules: Rules, record: CareRecord, unit: string): Projection {
  const { projection } = rules.rulebook;
  const draft = Draft.entered(rules, record, unit);
  const others = record.units
    .filter((other) => other !== unit)
    .map((other) => Draft.entered(rules, record, other));
  const handover = keyOf(draft, projection.handover) ?? Infinity;
  const end = draft.hasPatient ? handover + projection.after_handover_minutes * MINUTE : -Infinity;
  const seen = byKind(record.timeline.filter(({ at }) => at <= end));
  draft.steps = seen.cpr.map(({ event }) => event.step);
  const scene = { record, seen, others };
  for (const derivation of projection.derivations) derive(draft, scene, derivation);
  rules.rulebook.fields.forEach((field, index) => {
    if (field.default !== null && !draft.sources[index]) {
      draft.set(index, { values: draft.read(index, [field.default]), origin: { kind: "default" } });
    }
  });

  const { assessment, dataSet } = exported(draft);
  assessment.findings = findingsOf(draft, dataSet, record, seen);
  assessment.late_events = record.timeline
    .filter(({ at, path }) => at > end && record.history(path).some((entry) => entry.unit === unit))
    .map(({ id }) => id);
  return { assessment, dataSet, others };
}

function exported(draft: Draft): Omit<Projection, "others"> {
  const { rules, unit } = draft;
  const sections = rules.rulebook.sections.map((_, index) => draft.exportsSection(index));
  const dataSet: Facts = { values: [], sections, steps: draft.steps };
  const assessment: UnitAssessment = {
    unit,
    sections: rules.rulebook.sections.filter((_, index) => sections[index]).map(({ name }) => name),
    fields: {},
    required: [],
    findings: [],
    late_events: [],
    provisional: false,
  };
  rules.rulebook.fields.forEach((field, index) => {
    const { left_out, presence } = rules.ruleAt(index);
    const wanted = sections[field.section] === true && !left_out && !holds(presence.forbidden?.when, draft);
    if (wanted && holds(presence.required?.when, draft)) assessment.required.push(field.name);
    const source = draft.sources[index];
    if (!source || source.values.length === 0) return;
    const values = source.values.map((value) => forExport(field, value));
    const { origin, terms = [] } = source;
    assessment.fields[field.name] = {
      values: values.map(({ text }) => text),
      terms,
      origin,
      exported: wanted,
    };
    if (!wanted) return;
    dataSet.values[index] = values;
    assessment.provisional ||=
      origin.kind === "default"
        ? field.default_provisional
        : terms.some((term) => isProvisional(rules, term));
  });
  return { assessment, dataSet };
}

function isProvisional(rules: Rules, term: string): boolean {
  const basis = rules.term(term)?.basis;
  return basis === "assumed" || basis === "group";
}

function findingsOf(draft: Draft, dataSet: Facts, record: CareRecord, seen: Seen): Finding[] {
  const { rules } = draft;
  const findings = check(rules, dataSet);
  for (const finding of findings)
    finding.path = draft.sources[rules.indexOf(finding.name) ?? -1]?.path ?? null;
  rules.rulebook.fields.forEach(({ section }, index) => {
    const finding = draft.sources[index]?.finding;
    if (finding && dataSet.sections[section]) findings.push(finding);
  });
  for (const path of draft.hasPatient ? record.untimed : []) {
    findings.push(rules.finding("event-without-time", { name: path, element: path, label: path }, {}, path));
  }
  return [...findings, ...implausibleFindings(draft, seen, findings)];
}

/** Faulty values on the timeline that are not already errors of the data set. */
function implausibleFindings(draft: Draft, seen: Seen, reported: Finding[]): Finding[] {
  const findingOf = ({ name }: Finding) => draft.rules.field(name)?.finding;
  const isNew = (warning: Finding) =>
    !reported.some((error) => error.path === warning.path && findingOf(error) === findingOf(warning));
  return seen.findings.flatMap((item) => warningsAbout(draft, item)).filter(isNew);
}

/** Reading every value again on each tap would be most of the work, and an event never changes. */
const judged = new WeakMap<TimelineEvent, { rules: Rules; warnings: Finding[] }>();

function warningsAbout(draft: Draft, item: TimelineEvent<FindingsEvent>): Finding[] {
  const { rules } = draft;
  const known = judged.get(item);
  if (known?.rules === rules) return known.warnings;
  const warnings: Finding[] = [];
  for (const name of Object.keys(item.event.values).sort()) {
    const index = rules.indexOfFinding(name);
    if (index === undefined) continue;
    const faulty = draft.read(index, findingTexts(item, name)).find(({ fault }) => fault);
    if (faulty) warnings.push(faultFinding(rules, index, "implausible-finding", faulty, item.path));
  }
  judged.set(item, { rules, warnings });
  return warnings;
}
