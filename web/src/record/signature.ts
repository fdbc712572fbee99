import type { SignatureDifference } from "../generated/SignatureDifference.ts";
import type { UnitAssessment } from "../generated/UnitAssessment.ts";
import { assessUnit } from "./assessment.ts";
import type { CareRecord } from "./care-record.ts";
import { sameEntry, type StoredEntry } from "./entry.ts";
import type { Rules } from "./rules.ts";

/**
 * What has happened to a unit's part since it signed. `signed` is the record at the signed heads, without the
 * units that had departed by then.
 */
export function signatureDifference(
  rules: Rules,
  signed: CareRecord,
  present: CareRecord,
  unit: string,
): SignatureDifference {
  const covered = new Map<string, StoredEntry[]>();
  for (const entry of signed.entries) covered.set(entry.id, [...(covered.get(entry.id) ?? []), entry]);
  const later = present.entries.filter(
    (entry) => !covered.get(entry.id)?.some((other) => sameEntry(other, entry)),
  );
  const replacesOwn = ({ path, replaces }: StoredEntry) =>
    present.history(path).some((other) => other.unit === unit && replaces.includes(other.id));
  const unchanged = later.length === 0 && signed.entries.length === present.entries.length;
  return {
    own_entries: later.filter((entry) => entry.unit === unit).map(({ id }) => id),
    replacing_entries: later.filter((entry) => entry.unit !== unit && replacesOwn(entry)).map(({ id }) => id),
    fields: unchanged
      ? []
      : changedFields(rules, assessUnit(rules, signed, unit), assessUnit(rules, present, unit)),
  };
}

export const signatureHolds = ({ own_entries, replacing_entries, fields }: SignatureDifference): boolean =>
  own_entries.length + replacing_entries.length + fields.length === 0;

/** Terms stand in for their codes, so that a new code list voids nothing. */
function signedValues({ fields }: UnitAssessment, name: string): string[] {
  const field = fields[name];
  if (!field?.exported) return [];
  return field.terms.length > 0 ? field.terms : field.values;
}

function changedFields(
  rules: Rules,
  signed: UnitAssessment,
  present: UnitAssessment,
): SignatureDifference["fields"] {
  return rules.rulebook.fields
    .map(({ name }) => ({ name, before: signedValues(signed, name), after: signedValues(present, name) }))
    .filter(({ before, after }) => JSON.stringify(before) !== JSON.stringify(after));
}
