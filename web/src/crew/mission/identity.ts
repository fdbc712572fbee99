import type { CareRecord } from "../../record/index.ts";
import { factNamed } from "../../record/vocabulary.ts";
import { formatDay } from "../../time/index.ts";

/** Enough of a patient to tell two apart. */
export interface Identity {
  family_name?: string | null;
  given_name?: string | null;
  birth_date?: string | null;
  sex?: string | null;
  units: readonly string[];
}

/** The code for "not documented" tells nobody apart. */
const SEXES = factNamed("Geschlecht")?.options.filter(({ value }) => value !== "00");

/** A disputed value is shown with all its versions: it may be the very sign of a mix-up. */
function versionsOf(record: CareRecord, name: string): string | undefined {
  const values = record.current(`patient/${name}`).map(({ value }) => value);
  return [...new Set(values.filter((value) => typeof value === "string"))].join(" / ") || undefined;
}

export function identityOf(record: CareRecord): Identity {
  return {
    family_name: versionsOf(record, "family-name"),
    given_name: versionsOf(record, "given-name"),
    birth_date: versionsOf(record, "Geburtsdatum"),
    sex: record.text("patient/Geschlecht"),
    units: record.units,
  };
}

export function nameOf({ family_name, given_name }: Identity): string {
  return [family_name, given_name].filter(Boolean).join(", ") || "Ohne Namen";
}

export const patientName = (record: CareRecord) => nameOf(identityOf(record));

export function particularsOf({ birth_date, sex }: Identity): string {
  const born = birth_date && `geb. ${birth_date.split(" / ").map(formatDay).join(" / ")}`;
  return [born, SEXES?.find(({ value }) => value === sex)?.label].filter(Boolean).join(" · ");
}

/** The facts that both have, and that differ. */
export function differences(a: Identity, b: Identity): string[] {
  const facts = [
    ["family_name", "family-name"],
    ["given_name", "given-name"],
    ["birth_date", "Geburtsdatum"],
    ["sex", "Geschlecht"],
  ] as const;
  const differ = (x?: string | null, y?: string | null) =>
    x && y && x.localeCompare(y, "de", { sensitivity: "base" }) !== 0;
  return facts
    .filter(([fact]) => differ(a[fact], b[fact]))
    .flatMap(([, name]) => factNamed(name)?.label ?? []);
}
