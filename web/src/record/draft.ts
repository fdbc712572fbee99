import type { Finding } from "../generated/Finding.ts";
import type { ValueOrigin } from "../generated/ValueOrigin.ts";
import type { CareRecord } from "./care-record.ts";
import { type Facts, holds } from "./conditions.ts";
import { textsOf } from "./events.ts";
import { hasLapsed } from "./lapses.ts";
import { memoized } from "./memoized.ts";
import type { Rules } from "./rules.ts";
import { arranged, readValue, type Value } from "./values.ts";

/** One field's values and where they came from. */
export interface Sourced {
  values: Value[];
  origin: ValueOrigin;
  terms?: string[];
  /** Where to mend the value if it is faulty. */
  path?: string;
  finding?: Finding;
}

interface FieldPaths {
  index: number;
  own: string;
  shared: string;
  dispatched: string;
}

/** Looking up a text that has just been put together takes many times longer than looking it up again. */
const pathsByUnit = memoized<Rules, Map<string, FieldPaths[]>>(() => new Map());

function pathsOf(rules: Rules, unit: string): FieldPaths[] {
  const known = pathsByUnit(rules);
  const paths =
    known.get(unit) ??
    rules.rulebook.fields.flatMap(({ name, scope }, index) =>
      scope === "computed"
        ? []
        : {
            index,
            own: `unit/${unit}/${name}`,
            shared: `patient/${name}`,
            dispatched: `dispatch/${unit}/${name}`,
          },
    );
  known.set(unit, paths);
  return paths;
}

/** A unit's values on their way to a data set, those that the profile does not export included. */
export class Draft implements Facts {
  readonly values: Facts["values"] = [];
  readonly sources: (Sourced | undefined)[] = [];
  readonly sections: boolean[] = [];
  steps: string[] = [];
  readonly rules: Rules;
  readonly unit: string;
  readonly hasPatient: boolean;

  /** Starts with what was entered for the unit, the patient, or by the control centre. */
  static entered(rules: Rules, record: CareRecord, unit: string): Draft {
    const draft = new Draft(rules, record, unit, true);
    return holds(rules.rulebook.projection.no_patient, draft) ? new Draft(rules, record, unit, false) : draft;
  }

  private constructor(rules: Rules, record: CareRecord, unit: string, hasPatient: boolean) {
    this.rules = rules;
    this.unit = unit;
    this.hasPatient = hasPatient;
    for (const { index, own, shared, dispatched } of pathsOf(rules, unit)) {
      if (this.#take(record, index, own)) continue;
      if (this.seesShared(index) && this.#take(record, index, shared)) continue;
      this.#take(record, index, dispatched);
    }
  }

  #take(record: CareRecord, index: number, path: string): boolean {
    const stored = record.value(path);
    if (stored === undefined || hasLapsed(record, path)) return false;
    const texts = textsOf(stored);
    if (texts.length === 0) return false;
    this.set(index, { values: this.read(index, texts), origin: { kind: "entry", path }, path });
    return true;
  }

  seesShared(index: number): boolean {
    return this.hasPatient || this.rules.rulebook.projection.seen_without_patient.includes(index);
  }

  read(index: number, texts: readonly string[]): Value[] {
    return arranged(
      this.rules.fieldAt(index),
      texts.map((text) => readValue(this.rules, index, text)),
    );
  }

  set(index: number, sourced: Sourced): void {
    this.values[index] = sourced.values;
    this.sources[index] = sourced;
  }

  exportsSection(section: number): boolean {
    const presence = this.rules.profile.sections[section];
    if (holds(presence?.forbidden?.when, this)) return false;
    const { also_exported } = this.rules.rulebook.projection;
    return (
      holds(presence?.required?.when, this) ||
      also_exported.some(([other, when]) => other === section && holds(when, this))
    );
  }
}
