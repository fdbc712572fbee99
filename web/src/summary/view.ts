import { useMemo } from "preact/hooks";
import type { RecordStatus } from "../generated/RecordStatus.ts";
import { CareRecord, type Rulebook, Rules, type StoredEntry } from "../record/index.ts";
import { formatTime, millis, type Moment } from "../time/index.ts";

interface Named {
  id: string;
  name: string;
}

/** Master data for showing ids as names. An id that it lacks is shown as it is. */
export interface Names {
  units: readonly Named[];
  staff: readonly Named[];
  hospitals: readonly { name: string; nummer_zk: string | null }[];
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
    this.began = beginning(record);
    const named = (all: readonly Named[] = []) => all.map(({ id, name }) => [id, name]);
    const facts = [this.began, this.units, named(status?.units), named(status?.staff), status?.relayed];
    this.wording = wordingOf(rules, names, JSON.stringify(facts));
  }

  unitName(id: string): string {
    const named = [...(this.status?.units ?? []), ...this.names.units].find((unit) => unit.id === id);
    return named?.name ?? OTHER_WRITERS.get(id) ?? id;
  }

  staffName(id: string): string {
    const isThem = (person: Named) => person.id === id;
    return (this.status?.staff.find(isThem) ?? this.names.staff.find(isThem))?.name ?? id;
  }

  /** `RTW 1, Kim Beispiel` */
  writer({ unit, staff }: Pick<StoredEntry, "unit" | "staff">): string {
    return [this.unitName(unit), this.staffName(staff)].filter(Boolean).join(", ");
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

const OTHER_WRITERS = new Map([
  ["office", "Verwaltung"],
  ["dispatch", "Leitstelle"],
]);

function beginning(record: CareRecord): number {
  const earliest = (moments: (Moment | undefined)[]) => {
    const readable = moments.map((moment) => millis(moment ?? NaN)).filter(Number.isFinite);
    return readable.length > 0 ? readable.reduce((a, b) => Math.min(a, b)) : undefined;
  };
  return (
    earliest(record.units.map((unit) => record.textFor(unit, "ZeitAlarm"))) ??
    record.timeline[0]?.at ??
    earliest(record.entries.map(({ entered }) => entered)) ??
    Date.now()
  );
}
