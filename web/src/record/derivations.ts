import type { Condition } from "../generated/Condition.ts";
import type { Derivation } from "../generated/Derivation.ts";
import { localDate } from "../time/zone.ts";
import type { CareRecord } from "./care-record.ts";
import { holds, isGiven, keyOf } from "./conditions.ts";
import type { Draft, Sourced } from "./draft.ts";
import { cpr, drugs, firstDrug, measures, pickFinding, type Seen } from "./timeline-derivations.ts";
import { arranged, readValue, type Value, valueOfKey, within } from "./values.ts";

export interface Scene {
  record: CareRecord;
  seen: Seen;
  /** What was entered for the record's other units, by unit id. */
  others: Draft[];
}

const derived = (values: Value[]): Sourced => ({ values, origin: { kind: "derived" } });

/** Applies one of the rulebook's derivations to the draft. */
export function derive(draft: Draft, scene: Scene, derivation: Derivation): void {
  const { field, when, overrides_entry, otherwise } = derivation;
  if ((isGiven(draft, field) && !overrides_entry) || !holds(when, draft)) return;
  const sourced = compute(draft, scene, derivation);
  if (sourced) draft.set(field, sourced);
  else if (otherwise !== null)
    draft.set(field, { values: draft.read(field, [otherwise]), origin: { kind: "default" } });
}

function compute(
  draft: Draft,
  { record, seen, others }: Scene,
  { field: index, method }: Derivation,
): Sourced | undefined {
  const fixed = (text: string) => derived(draft.read(index, [text]));
  switch (method.from) {
    case "first-finding":
    case "handover-finding":
    case "latest-finding":
      return pickFinding(draft, seen, index, method.from);
    case "measures":
      return measures(draft, seen, index, method.implied);
    case "drugs":
      return drugs(draft, seen, index);
    case "first-drug":
      return firstDrug(draft, seen, index, method.field, method.ranges);
    case "cpr":
      return cpr(draft, seen, index, method.step, method.last, method.take);
    case "ticked-terms":
      return tickedTerms(draft, record, index, method.leading);
    case "ticked-codes": {
      const codes = ticks(draft, record, index);
      return codes.length > 0 ? derived(draft.read(index, codes)) : undefined;
    }
    case "earlier-unit": {
      const own = keyOf(draft, method.time) ?? -Infinity;
      const earlier = others.some(
        (other) => holds(method.unit, other) && (keyOf(other, method.time) ?? Infinity) < own,
      );
      return fixed(earlier ? method.yes : method.no);
    }
    case "other-unit": {
      if (!holds(draft.rules.ruleAt(index).presence.required?.when, draft)) return undefined;
      const candidates = others.filter((other) => other.hasPatient && isGiven(other, index));
      return (candidates.find((other) => holds(method.prefer, other)) ?? candidates[0])?.sources[index];
    }
    case "local-date": {
      const instant = keyOf(draft, method.of);
      return instant === undefined ? undefined : fixed(localDate(instant, draft.rules.timeZone));
    }
    case "age":
      return age(draft, index, method.born, method.on);
    case "cases": {
      const text = method.cases.find(([when]) => holds(when, draft))?.[1];
      return text === undefined ? undefined : fixed(text);
    }
    case "score": {
      const sum = score(draft, method.parts);
      return fixed(sum === undefined ? method.unknown : String(Math.max(sum, method.least)));
    }
    case "difference": {
      const [of, minus] = [exportedMeasure(draft, method.of), exportedMeasure(draft, method.minus)];
      return fixed(of === undefined || minus === undefined ? method.unknown : String(of - minus));
    }
  }
}

const ticks = (draft: Draft, record: CareRecord, index: number): string[] =>
  draft.seesShared(index) ? record.ticked(draft.rules.fieldAt(index).name) : [];

function tickedTerms(
  draft: Draft,
  record: CareRecord,
  index: number,
  leadingPath: string,
): Sourced | undefined {
  const { rules } = draft;
  const field = rules.fieldAt(index);
  const ticked = ticks(draft, record, index);
  if (ticked.length === 0) return undefined;
  const valueOf = (name: string): Value => {
    const term = rules.term(name);
    return term?.field === field.name
      ? readValue(rules, index, term.code)
      : { text: name, fault: "unknown-term" };
  };
  const values = arranged(field, ticked.map(valueOf));
  const leading = ticked.find((term) => ticked.length === 1 || term === record.text(leadingPath));
  if (leading === undefined) {
    return {
      ...derived(values),
      terms: ticked,
      finding: rules.finding("leading-term-missing", field, {}, leadingPath),
    };
  }
  const first = valueOf(leading);
  const terms = [leading, ...ticked.filter((term) => term !== leading)];
  return { ...derived([first, ...values.filter(({ text }) => text !== first.text)]), terms };
}

function age(draft: Draft, index: number, bornField: number, onField: number): Sourced | undefined {
  const { rules } = draft;
  const [born, on] = [keyOf(draft, bornField), keyOf(draft, onField)];
  if (born === undefined || on === undefined) return undefined;
  if (born > on) {
    const path = draft.sources[bornField]?.path ?? null;
    return {
      ...derived([]),
      finding: rules.finding("born-after-mission", rules.fieldAt(bornField), {}, path),
    };
  }
  const month = (date: number) => Math.floor(date / 10_000) * 12 + (Math.floor(date / 100) % 100);
  return derived([
    valueOfKey(rules.fieldAt(index), month(on) - month(born) - (on % 100 < born % 100 ? 1 : 0)),
  ]);
}

function score(draft: Draft, parts: [Condition, number | null][][]): number | undefined {
  let sum = 0;
  for (const bands of parts) {
    const points = bands.find(([when]) => holds(when, draft))?.[1];
    if (points === undefined || points === null) return undefined;
    sum += points;
  }
  return sum;
}

/** The field's number, unless it is a special code or its section is not exported. */
function exportedMeasure(draft: Draft, index: number): number | undefined {
  const key = keyOf(draft, index);
  const measured = key !== undefined && within(draft.rules.ruleAt(index).ranges, key);
  return measured && draft.exportsSection(draft.rules.fieldAt(index).section) ? key : undefined;
}
