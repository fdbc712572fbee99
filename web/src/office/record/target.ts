import { assessUnit, type Field, type FindingsEvent, readEvent } from "../../record/index.ts";
import type { RecordView } from "../../summary/view.ts";

/** Where a field's value for one unit comes from, and so where a new one must go. */
export type Target = { field: Field; current: string[] } & (
  | { kind: "entry"; path: string }
  | { kind: "ticks"; leading?: string }
  /** A value within a set of findings on the timeline. */
  | { kind: "measured"; path: string; event: FindingsEvent; finding: string }
  /** A finding that nobody recorded. It needs a time. */
  | { kind: "unmeasured"; finding: string; suggestedAt: string | undefined }
);

const textsOf = (value: unknown): string[] => [value].flat().filter((text) => typeof text === "string");

function methodsOf({ rules }: RecordView, field: Field) {
  const index = rules.indexOf(field.name);
  return rules.rulebook.projection.derivations
    .filter((each) => each.field === index)
    .map(({ method }) => method);
}

/** Scores are computed, and measures and drugs are the crew's events: the office does not overrule them. */
export function isMendable(view: RecordView, field: Field): boolean {
  return (
    field.scope !== "computed" &&
    !methodsOf(view, field).some(({ from }) => from === "measures" || from === "drugs")
  );
}

/** `hint` is the path that a finding blames. */
export function targetOf(view: RecordView, unit: string, field: Field, hint?: string | null): Target {
  const { record, rules } = view;
  const origin = assessUnit(rules, record, unit).fields[field.name]?.origin;
  const methods = methodsOf(view, field);
  const entry = (path: string, from = path): Target => ({
    kind: "entry",
    field,
    path,
    current: textsOf(record.value(from)),
  });
  const own = `unit/${unit}/${field.name}`;

  // What the control centre reported stays; the unit's own value goes before it.
  if (origin?.kind === "entry")
    return origin.path.startsWith("dispatch/") ? entry(own, origin.path) : entry(origin.path);
  for (const method of methods) {
    if (method.from === "ticked-codes") return { kind: "ticks", field, current: record.ticked(field.name) };
    if (method.from === "ticked-terms") {
      const ticked = record.ticked(field.name);
      const isLeading = (term: string) => Number(term === record.text(method.leading));
      return {
        kind: "ticks",
        field,
        leading: method.leading,
        current: ticked.toSorted((a, b) => isLeading(b) - isLeading(a)),
      };
    }
  }
  const { finding } = field;
  if (finding === null) return entry(field.scope === "patient" ? `patient/${field.name}` : own);

  const path = hint ?? (origin?.kind === "events" ? `event/${origin.events[0]}` : "");
  const event = readEvent(record.value(path));
  if (event?.kind === "findings")
    return { kind: "measured", field, path, event, finding, current: textsOf(event.values[finding]) };
  const isAtHandover = methods.some(({ from }) => from === "handover-finding");
  const suggestedAt = record.textFor(
    unit,
    isAtHandover ? "ZeitUebergabePatient" : "ZeitAnkunftPatientPatientenkontakt",
  );
  return { kind: "unmeasured", field, finding, current: [], suggestedAt };
}

/** The entries that give the target these values. With ticked terms, the first is the leading one. */
export function valuesFor(
  target: Target,
  chosen: string[],
  newEvent: { id: string; at: string | undefined },
): Record<string, unknown> {
  const { field, current } = target;
  const value = chosen.length === 0 ? null : field.repeats ? chosen : chosen[0];
  switch (target.kind) {
    case "entry":
      return { [target.path]: value };
    case "ticks": {
      const changed = [
        ...chosen.filter((item) => !current.includes(item)),
        ...current.filter((item) => !chosen.includes(item)),
      ];
      const ticks = Object.fromEntries(
        changed.map((item) => [`patient/${field.name}/${item}`, chosen.includes(item)]),
      );
      return target.leading === undefined ? ticks : { ...ticks, [target.leading]: chosen[0] ?? null };
    }
    case "measured": {
      const values = Object.entries({ ...target.event.values, [target.finding]: value }).filter(
        ([, kept]) => kept !== null,
      );
      return {
        [target.path]: values.length === 0 ? null : { ...target.event, values: Object.fromEntries(values) },
      };
    }
    case "unmeasured":
      if (value === null) return {};
      return {
        [`event/${newEvent.id}`]: { kind: "findings", at: newEvent.at, values: { [target.finding]: value } },
      };
  }
}

/** What an input holds, in the record's spelling, or why it cannot be used. No values clear the field. */
export type Typed = { values: string[] } | { message: string };
