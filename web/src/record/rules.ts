import type { Field } from "../generated/Field.ts";
import type { FieldRule } from "../generated/FieldRule.ts";
import type { Finding } from "../generated/Finding.ts";
import type { Profile } from "../generated/Profile.ts";
import type { Rulebook } from "../generated/Rulebook.ts";
import type { Section } from "../generated/Section.ts";
import type { Term } from "../generated/Term.ts";

/** What a finding is about. */
export type Subject = Pick<Field, "name" | "element" | "label">;

function at<T>(list: readonly T[], index: number): T {
  const item = list[index];
  if (item === undefined) throw new Error(`The rulebook refers to item ${index}, which it lacks.`);
  return item;
}

/** A rulebook with the profile and time zone that a record is read in. Make it once and keep it. */
export class Rules {
  readonly rulebook: Rulebook;
  readonly profile: Profile;
  readonly timeZone: string;
  readonly #indexes: Map<string, number>;
  readonly #terms: Map<string, Term>;
  readonly #findings = new Map<string, number>();

  constructor(rulebook: Rulebook, profile: string, timeZone: string) {
    const found = rulebook.profiles.find(({ id }) => id === profile);
    if (!found) throw new Error(`Das Regelwerk kennt das Profil „${profile}“ nicht.`);
    this.rulebook = rulebook;
    this.profile = found;
    this.timeZone = timeZone;
    this.#indexes = new Map(rulebook.fields.map(({ name }, index) => [name, index]));
    this.#terms = new Map(rulebook.terms.map((term) => [term.term, term]));
    rulebook.fields.forEach(({ finding }, index) => {
      if (finding !== null && !this.#findings.has(finding)) this.#findings.set(finding, index);
    });
  }

  /** By its ASCII name, or by a finding's name without the 1 or 2. */
  field(name: string): Field | undefined {
    return this.rulebook.fields[this.indexOf(name) ?? -1];
  }

  indexOf(name: string): number | undefined {
    return this.#indexes.get(name) ?? this.#findings.get(name);
  }

  /** The first field that takes its value from the finding. */
  indexOfFinding(name: string): number | undefined {
    return this.#findings.get(name);
  }

  term(term: string): Term | undefined {
    return this.#terms.get(term);
  }

  /** The terms of `Diagnose`, `Medikament` or `Infusion`. */
  termsOf(...fields: string[]): Term[] {
    return this.rulebook.terms.filter((term) => fields.includes(term.field));
  }

  fieldsOf(section: string): Field[] {
    return this.rulebook.fields.filter((field) => this.sectionAt(field.section).name === section);
  }

  fieldAt(index: number): Field {
    return at(this.rulebook.fields, index);
  }

  ruleAt(index: number): FieldRule {
    return at(this.profile.fields, index);
  }

  sectionAt(index: number): Section {
    return at(this.rulebook.sections, index);
  }

  /** Fills one of the rulebook's message templates. */
  finding(
    rule: string,
    subject: Subject,
    words: Record<string, string> = {},
    path: string | null = null,
  ): Finding {
    const template = this.rulebook.messages[rule] ?? { level: "error", message: rule, remedy: "" };
    const all: Record<string, string> = { label: subject.label, element: subject.element, ...words };
    const fill = (text: string) => text.replace(/\{(\w+)\}/g, (whole, key: string) => all[key] ?? whole);
    const [message, remedy] = [fill(template.message), fill(template.remedy)];
    return { level: template.level, rule, field: subject.element, name: subject.name, message, remedy, path };
  }
}
