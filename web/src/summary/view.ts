import { useMemo } from "preact/hooks";
import type { NamedHospital } from "../generated/NamedHospital.ts";
import type { RecordStatus } from "../generated/RecordStatus.ts";
import { textOr } from "../record/entry.ts";
import { CareRecord, type Rulebook, Rules, type StoredEntry } from "../record/index.ts";
import { listNamed, say } from "../record/vocabulary.ts";
import { formatTime, type Moment } from "../time/index.ts";

const LONGEST_NAME = 200;

/** A name stands beside every event, so an absurd one must not be repeated whole. */
const cut = (name: string) =>
  name.length > LONGEST_NAME
    ? Array.from(name.slice(0, 2 * LONGEST_NAME))
        .slice(0, LONGEST_NAME)
        .join("")
    : name;

interface Named {
  id: string;
  name: string;
}

/** Master data for showing ids as names. Names that the record has stored go before these. */
export interface Names {
  units: readonly Named[];
  staff: readonly Named[];
  hospitals: readonly { id: string; name: string; nummer_zk: string | null }[];
}

/** What the office and the hospital pass to show a record. */
export interface RecordSource {
  /** `[id, json]` pairs of all linked documents. */
  entries: Iterable<readonly [string, string]>;
  status: RecordStatus;
  rulebook: Rulebook;
  names: Names;
  timeZone: string;
}

/** A record with all that is needed to put it into words. It never changes. */
export class RecordView {
  readonly record: CareRecord;
  readonly rules: Rules;
  readonly names: Names;
  /** Missing on a device that has not yet reached the server. */
  readonly status: RecordStatus | undefined;
  /** Ids of the entries that came after the record first became final. */
  readonly additions: ReadonlySet<string>;
  /** Ids of the entries that another unit delivered, and that their own has not yet signed. */
  readonly relayed: ReadonlySet<string>;
  /** Ids of this device's entries that `status` cannot know yet. */
  readonly unsent: ReadonlySet<string>;
  /** The vehicles, in the order of their ids. */
  readonly units: readonly string[];
  /** Times are shown with their date unless they fall on the day of this moment. */
  readonly began: number;
  /** By unit, how many seconds the server knows its clock to have been ahead. */
  readonly clocks: ReadonlyMap<string, number>;
  /** The same object in the next view, unless an unchanged entry may have to be shown differently there. */
  readonly wording: object;

  constructor(
    record: CareRecord,
    rules: Rules,
    names: Names,
    status?: RecordStatus,
    unsent: ReadonlySet<string> = new Set(),
  ) {
    this.record = record;
    this.rules = rules;
    this.names = names;
    this.status = status;
    this.additions = new Set(status?.export ? [...status.additions, ...unsent] : []);
    this.unsent = unsent;
    this.relayed = new Set(status?.relayed);
    this.units = [...new Set([...record.units, ...(status?.units.map(({ id }) => id) ?? [])])].sort();
    this.began = record.began ?? Date.now();
    this.clocks = new Map(Object.entries(status?.clocks ?? {}));
    const named = (all: readonly Named[] = []) => all.map(({ id, name }) => [id, name]);
    const stored = [...record.paths("name/"), ...this.units.map((unit) => `unit/${unit}/vehicle-name`)];
    const facts = [
      this.began,
      this.units,
      stored.map((path) => this.#storedName(path)),
      named(status?.units),
      named(status?.staff),
      status?.relayed,
    ];
    this.wording = wordingOf(rules, names, JSON.stringify(facts));
  }

  #storedName(path: string): string | undefined {
    return this.record
      .current(path)
      .map(({ value }) => textOr(value))
      .find(Boolean);
  }

  /** What the master data said of the unit at the time, for a record that does not store it. */
  masterData(unit: string, fact: string): string | undefined {
    return this.status?.units.find(({ id }) => id === unit)?.master_data?.[fact];
  }

  get hospitals(): NamedHospital[] {
    return this.names.hospitals.map(({ id, name, nummer_zk }) => ({ id, name, number: nummer_zk ?? "" }));
  }

  unitName(id: string): string {
    const isIt = (unit: Named) => unit.id === id;
    return cut(
      this.#storedName(`unit/${id}/vehicle-name`) ??
        (this.status?.units.find(isIt) ?? this.names.units.find(isIt))?.name ??
        listNamed("writers").find(({ value }) => value === id)?.label ??
        say("unknown-unit"),
    );
  }

  #person(id: string): string | undefined {
    const isThem = (person: Named) => person.id === id;
    return (
      this.#storedName(`name/staff/${id}`) ??
      (this.status?.staff.find(isThem) ?? this.names.staff.find(isThem))?.name
    );
  }

  staffName(id: string): string {
    return this.#person(id) ?? say("unknown-staff");
  }

  /** `RTW 1, Kim Beispiel` */
  writer({ unit, staff }: Pick<StoredEntry, "unit" | "staff">): string {
    return [this.unitName(unit), cut(this.#person(staff) ?? "")].filter(Boolean).join(", ");
  }

  timeOrNone(at: number | undefined): string {
    return at === undefined ? say("no-time") : this.time(at);
  }

  time(moment: Moment): string {
    return formatTime(moment, this.rules.timeZone, this.began);
  }
}

export function useRecordView({ entries, status, rulebook, names, timeZone }: RecordSource): RecordView {
  return useMemo(() => {
    const record = CareRecord.from(entries).without(status.departed);
    return new RecordView(record, new Rules(rulebook, status.profile, timeZone), names, status);
  }, [entries, status, rulebook, names, timeZone]);
}

let lastWording: { rules: Rules; names: Names; facts: string } | undefined;

function wordingOf(rules: Rules, names: Names, facts: string): object {
  if (lastWording?.rules !== rules || lastWording.names !== names || lastWording.facts !== facts)
    lastWording = { rules, names, facts };
  return lastWording;
}
