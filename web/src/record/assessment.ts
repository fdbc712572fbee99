import type { Assessment } from "../generated/Assessment.ts";
import type { Finding } from "../generated/Finding.ts";
import type { UnitAssessment } from "../generated/UnitAssessment.ts";
import type { CareRecord } from "./care-record.ts";
import { quoted } from "./check.ts";
import { holds } from "./conditions.ts";
import { project, type Projection } from "./projection.ts";
import type { Rules } from "./rules.ts";

/** The units' data sets in export order, each with its findings, and the record's conflicts. */
export function assess(
  rules: Rules,
  record: CareRecord,
  units: readonly string[] = record.units,
): Assessment {
  const all = [...new Set(units)].sort().map((unit) => project(rules, record, unit));
  const isFirst = ({ dataSet }: Projection) => holds(rules.rulebook.projection.exported_first, dataSet);
  const ordered = [...all.filter(isFirst), ...all.filter((projection) => !isFirst(projection))];
  reportSharedKeys(rules, ordered);
  return {
    units: ordered.map(({ assessment }) => assessment),
    conflicts: record.conflicts.map(({ path }) => path),
  };
}

/** One unit's part of `assess`. It lacks only the error for an order number that another unit also has. */
export function assessUnit(rules: Rules, record: CareRecord, unit: string): UnitAssessment {
  return project(rules, record, unit).assessment;
}

/** One unit's part of `assess`, whole. The others are projected only if one may have its order number. */
export function assessOwn(rules: Rules, record: CareRecord, unit: string): UnitAssessment {
  const own = project(rules, record, unit);
  if (!mayShareKey(rules, own)) return own.assessment;
  const { units } = assess(rules, record, [...record.units, unit]);
  return units.find((assessed) => assessed.unit === unit) ?? own.assessment;
}

function mayShareKey({ rulebook }: Rules, { dataSet, others }: Projection): boolean {
  const { identity, derivations } = rulebook.projection;
  const own = identity && dataSet.values[identity.key]?.[0];
  if (!own) return false;
  if (derivations.some(({ field }) => field === identity.key)) return true;
  const fallback = rulebook.fields[identity.key]?.default;
  return others.some(({ values }) => (values[identity.key]?.[0]?.text ?? fallback) === own.text);
}

export const errorsOf = ({ findings }: { findings: Finding[] }): Finding[] =>
  findings.filter(({ level }) => level === "error");

export const warningsOf = ({ findings }: { findings: Finding[] }): Finding[] =>
  findings.filter(({ level }) => level === "warning");

function reportSharedKeys(rules: Rules, ordered: Projection[]): void {
  const { identity } = rules.rulebook.projection;
  if (!identity) return;
  const used = new Set<string>();
  for (const { assessment, dataSet } of ordered) {
    const [key, scope, date] = [identity.key, identity.scope, identity.date].map((index) => {
      const value = dataSet.values[index]?.[0];
      return value?.fault ? undefined : value?.text;
    });
    if (key === undefined || scope === undefined || date === undefined) continue;
    const whole = JSON.stringify([key, scope, date.slice(0, 4)]);
    if (used.has(whole)) {
      assessment.findings.push(
        rules.finding("duplicate-key", rules.fieldAt(identity.key), { value: quoted(key) }),
      );
    }
    used.add(whole);
  }
}
