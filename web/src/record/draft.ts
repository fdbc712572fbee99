import type { Finding } from "../generated/Finding.ts";
import type { ValueOrigin } from "../generated/ValueOrigin.ts";
import type { CareRecord } from "./care-record.ts";
import { type Facts, holds } from "./conditions.ts";
import { textsOf } from "./events.ts";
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
    rules.rulebook.fields.forEach(({ name, scope }, index) => {
      if (scope === "computed") return;
      for (const prefix of [
        `unit/${unit}/`,
        ...(this.seesShared(index) ? ["patient/"] : []),
        `dispatch/${unit}/`,
      ]) {
        const path = prefix + name;
        const stored = record.value(path);
        const texts = stored === undefined ? [] : textsOf(stored);
        if (texts.length > 0)
          return this.set(index, { values: this.read(index, texts), origin: { kind: "entry", path }, path });
      }
    });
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
