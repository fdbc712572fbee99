import type { Condition } from "../generated/Condition.ts";
import { type Value, within } from "./values.ts";

/** What conditions are asked about. */
export interface Facts {
  /** By field index. */
  values: (readonly Value[] | undefined)[];
  /** By section index. */
  sections: boolean[];
  /** The resuscitation steps that the unit sees. */
  steps: string[];
}

export const keyOf = (facts: Facts, field: number | null): number | undefined =>
  field === null ? undefined : facts.values[field]?.[0]?.key;

export const isGiven = (facts: Facts, field: number): boolean => (facts.values[field]?.length ?? 0) > 0;

export function holds(condition: Condition | undefined, facts: Facts): boolean {
  switch (condition?.op) {
    case undefined:
      return false;
    case "all":
      return condition.of.every((part) => holds(part, facts));
    case "any":
      return condition.of.some((part) => holds(part, facts));
    case "not":
      return !holds(condition.of, facts);
    case "given":
      return isGiven(facts, condition.field);
    case "in": {
      const matches = facts.values[condition.field]?.filter(
        ({ key }) => key !== undefined && within(condition.ranges, key),
      );
      return (matches?.length ?? 0) >= condition.at_least;
    }
    case "outside":
      return (
        facts.values[condition.field]?.some(
          ({ key }) => key !== undefined && !within(condition.ranges, key),
        ) ?? false
      );
    case "before": {
      const own = keyOf(facts, condition.field);
      const ahead = condition.others.map((other) => keyOf(facts, other)).find((key) => key !== undefined);
      return own !== undefined && ahead !== undefined && own < ahead;
    }
    case "difference": {
      const [of, minus] = [keyOf(facts, condition.of), keyOf(facts, condition.minus)];
      return of !== undefined && minus !== undefined && keyOf(facts, condition.field) === of - minus;
    }
    case "section":
      return facts.sections[condition.section] ?? false;
    case "cpr":
      return facts.steps.includes(condition.step);
  }
}
