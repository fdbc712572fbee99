/** Values in the crew's words. Each function takes a field's name, or a finding's name without its 1 or 2. */

import { toInstant } from "../time/zone.ts";
import { faultFinding } from "./check.ts";
import type { Rules } from "./rules.ts";
import { readValue } from "./values.ts";

const counted = (count: number, one: string, many: string) => `${count} ${count === 1 ? one : many}`;

/** A code, term, number, date or instant as people read it: "weiblich", "36,8 °C", "nicht messbar". */
export function describeValue(rules: Rules, name: string, text: string): string {
  const index = rules.indexOf(name);
  if (index === undefined) return text;
  const field = rules.fieldAt(index);
  const term = rules.term(text);
  if (term?.field === field.name) return term.label;
  const { key, text: uniform } = readValue(rules, index, text);
  const withUnit = (number: string) => [number.replace(".", ","), field.unit].filter(Boolean).join(" ");
  if (key === undefined) return field.format === "number" ? withUnit(text) : text;
  const code = field.codes.find((candidate) => candidate.key === key);
  if (code) return code.label;
  switch (field.format) {
    case "number":
      return withUnit(uniform);
    case "instant":
      return toInstant(key, rules.timeZone).replace(/^(.{4})-(..)-(..)T(.{5}).*/, "$3.$2.$1, $4");
    case "date":
    case "birth-month":
      return uniform.split("-").reverse().join(".");
    case "age": {
      const [years, months] = [
        counted(Math.floor(key / 12), "Jahr", "Jahre"),
        counted(key % 12, "Monat", "Monate"),
      ];
      return key < 12 ? months : key % 12 === 0 ? years : `${years}, ${months}`;
    }
    default:
      return uniform;
  }
}

/** Why the registry would refuse the value, for a hint at entry. */
export function valueProblem(rules: Rules, name: string, text: string): string | undefined {
  const index = rules.indexOf(name);
  if (index === undefined) return undefined;
  const value = readValue(rules, index, text);
  return value.fault && faultFinding(rules, index, value.fault, value).message;
}

/** The range that a number may have in the profile, special codes aside. */
export function limitsOf(rules: Rules, name: string): { min: number; max: number } | undefined {
  const index = rules.indexOf(name);
  if (index === undefined) return undefined;
  const { format, decimals } = rules.fieldAt(index);
  const [range] = rules.ruleAt(index).ranges;
  return format === "number" && range
    ? { min: range[0] / 10 ** decimals, max: range[1] / 10 ** decimals }
    : undefined;
}
