import { assessUnit, type Field, type FindingsEvent, readEvent } from "../../record/index.ts";
import { impliedBy, lapsingAtOnce, reasonOf } from "../../record/reasons.ts";
import { type Fact, factNamed, say, VOCABULARY } from "../../record/vocabulary.ts";
import { type ChosenDestination, destinationValues, keyOf } from "../../summary/destination-values.ts";
import { destinationOf } from "../../summary/index.ts";
import type { RecordView } from "../../summary/view.ts";

/** A field of the rulebook, or a fact beyond it in the same terms. */
export type Mendable = Pick<
  Field,
  "name" | "label" | "help" | "unit" | "format" | "repeats" | "scope" | "finding"
> & {
  codes: readonly { code: string; label: string }[];
  section: string;
};

/** Where a field's value for one unit comes from, and so where a new one must go. */
export type Target = { field: Mendable; current: string[] } & (
  | { kind: "entry"; path: string }
  | { kind: "flag"; path: string; yes: unknown; no: unknown }
  | { kind: "destination"; unit: string; offered: ChosenDestination[] }
  | { kind: "ticks"; leading?: string }
  /** A value within a set of findings on the timeline. */
  | { kind: "measured"; path: string; event: FindingsEvent; finding: string }
  /** A finding that nobody recorded. It needs a time. */
  | { kind: "unmeasured"; finding: string; suggestedAt: string | undefined }
);

const textsOf = (value: unknown): string[] => [value].flat().filter((text) => typeof text === "string");

function methodsOf({ rules }: RecordView, field: Pick<Field, "name">) {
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

const ESTIMATED = "onset-estimated";
const isFlag = ({ name, type }: Fact) => type === "flag" || name === ESTIMATED;

function asMendable(fact: Fact): Mendable {
  const { name, label, unit, scope, ticks } = fact;
  const options = isFlag(fact) ? ["yes", "no"].map((value) => ({ value, label: say(value) })) : fact.options;
  const format =
    fact.type === "instant" && !isFlag(fact)
      ? "instant"
      : isFlag(fact) || fact.type === "choice"
        ? "code"
        : "text";
  const section = VOCABULARY.sections.find(({ id }) => id === fact.section)?.title ?? "";
  const codes = options.map(({ value, label: words }) => ({ code: value, label: words }));
  return { name, label, unit, scope, format, codes, section, repeats: ticks, help: "", finding: null };
}

/** A refusal is the patient's to sign, and the leading diagnosis is chosen with the diagnoses. */
export function mendables(view: RecordView): Mendable[] {
  const { rules } = view;
  const fields = rules.rulebook.fields.filter((field) => isMendable(view, field));
  const facts = VOCABULARY.facts.filter(
    ({ mind, rank, type }) => !mind && rank !== "internal" && type !== "refusal" && type !== "term",
  );
  return [
    ...fields.map((field) => ({ ...field, section: rules.sectionAt(field.section).label })),
    ...facts.map(asMendable),
  ];
}

function destinationTarget(view: RecordView, unit: string, field: Mendable): Target {
  const hospitals = view.names.hospitals.flatMap(({ id, name, nummer_zk }) =>
    nummer_zk ? { id, name, nummer_zk } : [],
  );
  const offered = [...hospitals, ...field.codes.map(({ code, label }) => ({ name: label, nummer_zk: code }))];
  const present = destinationOf(view);
  return {
    kind: "destination",
    field,
    unit,
    offered,
    current: present ? [present.id ?? present.number] : [],
  };
}

function factTarget({ record }: RecordView, unit: string, field: Mendable, fact: Fact): Target {
  const path = fact.scope === "unit" ? `unit/${unit}/${fact.name}` : `patient/${fact.name}`;
  if (fact.ticks) return { kind: "ticks", field, current: record.ticked(fact.name) };
  const stored = record.value(path) ?? record.value(`dispatch/${unit}/${fact.name}`);
  if (!isFlag(fact)) return { kind: "entry", field, path, current: textsOf(stored) };
  // An estimate is marked with the very time that it is about.
  const [yes, no] = fact.name === ESTIMATED ? [record.text("patient/Symptombeginn"), null] : [true, false];
  return {
    kind: "flag",
    field,
    path,
    yes,
    no,
    current: stored === undefined ? [] : [stored === yes ? "yes" : "no"],
  };
}

/** `hint` is the path that a finding blames. */
export function targetOf(view: RecordView, unit: string, field: Mendable, hint?: string | null): Target {
  const { record, rules } = view;
  const fact = factNamed(field.name);
  if (fact && !fact.mind) return factTarget(view, unit, field, fact);
  if (field.name === "NummerZK") return destinationTarget(view, unit, field);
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
  { record }: RecordView,
  target: Target,
  chosen: string[],
  newEvent: { id: string; at: string | undefined },
): Record<string, unknown> {
  const { field, current } = target;
  const value = chosen.length === 0 ? null : field.repeats ? chosen : chosen[0];
  switch (target.kind) {
    case "entry":
      return { ...impliedBy(field.name, value), [target.path]: value };
    case "flag": {
      const flag = value === null ? null : value === "yes" ? target.yes : target.no;
      if (flag === undefined) throw new Error("Bitte zuerst den Symptombeginn eintragen.");
      return { ...impliedBy(field.name, flag), [target.path]: flag };
    }
    case "destination": {
      const destination = target.offered.find((one) => keyOf(one) === value);
      const values = {
        ...destinationValues(record, destination, target.offered),
        [`unit/${target.unit}/${field.name}`]: null,
      };
      return Object.fromEntries(
        Object.entries(values).filter(([path, one]) => one !== null || record.current(path).length > 0),
      );
    }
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

/** Why the values would not count, if that is so. */
export function lapseProblem(
  { record }: RecordView,
  { field }: Target,
  values: Record<string, unknown>,
): string | undefined {
  if (lapsingAtOnce(record, values).length === 0) return undefined;
  const reason = reasonOf(field.name);
  return `„${field.label}“ würde nicht zählen: Es passt nicht ${reason ? `zu „${reason.label}“` : "zu den Diagnosen und zum Verlauf"}. Bitte zuerst das berichtigen.`;
}

/** What an input holds, in the record's spelling, or why it cannot be used. No values clear the field. */
export type Typed = { values: string[] } | { message: string };
