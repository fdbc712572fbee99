import type { Finding } from "../generated/Finding.ts";
import { type Facts, holds, isGiven } from "./conditions.ts";
import type { Rules } from "./rules.ts";
import type { Value } from "./values.ts";

const LONGEST_QUOTE = 40;

/** A value as a message quotes it: short, and without control characters. */
export function quoted(text: string): string {
  const characters = Array.from(text.slice(0, 4 * LONGEST_QUOTE).replace(/[\p{Cc}\uFFFE\uFFFF]/gu, "\uFFFD"));
  return characters.length > LONGEST_QUOTE
    ? `${characters.slice(0, LONGEST_QUOTE).join("")}…`
    : characters.join("");
}

export function faultFinding(
  rules: Rules,
  index: number,
  rule: string,
  value: Value,
  path: string | null = null,
): Finding {
  return rules.finding(
    rule,
    rules.fieldAt(index),
    { value: quoted(value.text), expected: rules.ruleAt(index).expected },
    path,
  );
}

/** Checks a projected data set, which by construction lacks no section and has nothing that is not allowed. */
export function check(rules: Rules, dataSet: Facts): Finding[] {
  const findings: Finding[] = [];
  const faulty = new Set<number>();
  rules.rulebook.fields.forEach((field, index) => {
    if (!dataSet.sections[field.section]) return;
    const before = findings.length;
    const { required } = rules.ruleAt(index).presence;
    if (required && !isGiven(dataSet, index) && holds(required.when, dataSet)) {
      findings.push(rules.finding("field-missing", field, { why: required.why }));
    }
    for (const value of dataSet.values[index] ?? []) {
      if (value.fault) findings.push(faultFinding(rules, index, value.fault, value));
    }
    if (findings.length > before) faulty.add(index);
  });
  for (const { id, level, field: index, when, message, remedy } of rules.profile.rules) {
    const { section, element, name } = rules.fieldAt(index);
    if (dataSet.sections[section] && !faulty.has(index) && holds(when, dataSet)) {
      findings.push({ level, rule: id, field: element, name, message, remedy, path: null });
    }
  }
  return findings;
}
