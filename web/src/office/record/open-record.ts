import { api, timeZone } from "../../account/index.ts";
import type { RecordContents } from "../../generated/RecordContents.ts";
import type { RecordStatus } from "../../generated/RecordStatus.ts";
import type { Vehicle } from "../../generated/Vehicle.ts";
import { CareRecord, Rules } from "../../record/index.ts";
import { type RecordSource, RecordView } from "../../summary/view.ts";
import { loadRulebook } from "../master-data/choices.ts";

/** A record as the page last loaded it. The office acts on exactly this state. */
export interface OpenRecord {
  /** Its route. */
  path: string;
  status: RecordStatus;
  source: RecordSource;
  view: RecordView;
  /** The units for which this account may write and sign. */
  ownUnits: ReadonlySet<string>;
}

export interface RecordProps {
  record: OpenRecord;
  reload: () => Promise<void>;
}

export async function loadRecord(id: string): Promise<OpenRecord> {
  const path = `/records/${encodeURIComponent(id)}`;
  const [contents, rulebook, vehicles] = await Promise.all([
    api.get<RecordContents>(`${path}/entries`),
    loadRulebook(),
    api.get<Vehicle[]>("/vehicles"),
  ]);
  const { entries, status, names } = contents;
  const record = CareRecord.from(entries).without(status.departed);
  return {
    path,
    status,
    source: { ...contents, rulebook, timeZone: timeZone() },
    view: new RecordView(record, new Rules(rulebook, status.profile, timeZone()), names, status),
    ownUnits: new Set(vehicles.map((vehicle) => vehicle.id)),
  };
}

/** Replaces only what the page showed, so that a crew's newer entry becomes a conflict and is not lost. */
export async function writeAsOffice(
  { path, view }: OpenRecord,
  values: Record<string, unknown>,
  reason: string,
) {
  const entries = Object.entries(values).map(([path, value]) => ({
    path,
    value,
    replaces: view.record.current(path).map(({ id }) => id),
  }));
  await api.post(`${path}/entries`, { entries, reason });
}
