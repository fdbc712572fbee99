/** The record as pure functions: entries in; conflicts, timeline, data sets and findings out. */

export { type Arrest, arrestsOf, isInArrest, isOvertaken } from "./arrests.ts";
export { assess, assessOwn, assessUnit, errorsOf, warningsOf } from "./assessment.ts";
export { CareRecord, type Conflict, ONSET_ESTIMATED, type Unreadable, withOrder } from "./care-record.ts";
export { entryJson, newEntryId, readEntry, sameValue, type StoredEntry } from "./entry.ts";
export {
  type CareEvent,
  type CprEvent,
  type CprStep,
  type DrugEvent,
  type FindingsEvent,
  type MeasureEvent,
  type NoteEvent,
  ofKind,
  readEvent,
  stepOf,
  type TimelineEvent,
} from "./events.ts";
export type * from "./ids.ts";
export { readInstant } from "./instant.ts";
export { hasLapsed } from "./lapses.ts";
export { memoized } from "./memoized.ts";
export { Rules } from "./rules.ts";
export { signatureDifference, signatureHolds } from "./signature.ts";
export { describeValue, limitsOf, valueProblem } from "./wording.ts";

export type { Assessment } from "../generated/Assessment.ts";
export type { Code } from "../generated/Code.ts";
export type { Entry } from "../generated/Entry.ts";
export type { Field } from "../generated/Field.ts";
export type { FieldChange } from "../generated/FieldChange.ts";
export type { Finding } from "../generated/Finding.ts";
export type { ProjectedField } from "../generated/ProjectedField.ts";
export type { Rulebook } from "../generated/Rulebook.ts";
export type { Section } from "../generated/Section.ts";
export type { SignatureDifference } from "../generated/SignatureDifference.ts";
export type { Term } from "../generated/Term.ts";
export type { UnitAssessment } from "../generated/UnitAssessment.ts";
export type { ValueOrigin } from "../generated/ValueOrigin.ts";
