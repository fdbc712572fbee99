import { mergeRows, rowsAfter, type Database, type Row, type SyncProgress } from "./database.ts";
import type { ChangeNote, History } from "./history.ts";
import { sealJson, unsealJson } from "./sealing.ts";

/** An entry's id, and its JSON exactly as the document holds it. */
export type RawEntry = readonly [id: string, json: string];

export interface LogRow {
  entries: readonly RawEntry[];
  epoch?: number;
  changes?: readonly ChangeNote[];
}

export const NO_PROGRESS: SyncProgress = { epoch: 0, careful: false, refused: [] };

/** Each row costs a cold start one read and one decryption. */
const MERGED_FROM_ROWS = 24;

export async function sealRow(key: CryptoKey, document: string, row: LogRow): Promise<Row> {
  return { document, sealed: await sealJson(key, `log/${document}`, row) };
}

/** What is on disk of one document. Rows only ever add to it, so reading one twice does no harm. */
export class DocumentLog {
  readonly id: string;
  /** In the order in which they reached the device. */
  readonly entries = new Map<string, string>();
  /** Missing if the document is not, or no longer, on the device. */
  progress: SyncProgress | undefined;
  readonly #db: Database;
  readonly #key: CryptoKey;
  readonly #histories = new Map<number, Map<string, ChangeNote>>();
  #rowKeys: number[] = [];
  #reading: Promise<unknown> = Promise.resolve();

  constructor(db: Database, key: CryptoKey, id: string) {
    this.#db = db;
    this.#key = key;
    this.id = id;
  }

  get history(): History {
    return this.#histories.get(this.progress?.epoch ?? 0) ?? new Map();
  }

  /** The last row that has been read. */
  get position(): number {
    return this.#rowKeys.at(-1) ?? 0;
  }

  /** Reads what has been added since the last time. */
  refresh(): Promise<void> {
    const read = () => this.#read();
    const reading = this.#reading.then(read, read);
    this.#reading = reading;
    return reading;
  }

  async mergeRowsIfMany() {
    const keys = this.#rowKeys;
    if (keys.length < MERGED_FROM_ROWS || !this.progress) return;
    const all = {
      entries: [...this.entries],
      epoch: this.progress.epoch,
      changes: [...this.history.values()],
    };
    await mergeRows(this.#db, "log", keys, await sealRow(this.#key, this.id, all));
    await this.refresh();
  }

  async #read() {
    const [progress, { keys, fresh }] = await this.#db.read(["standings", "log"], (tx) =>
      Promise.all([tx.objectStore("standings").get(this.id), rowsAfter(tx, "log", this.id, this.position)]),
    );
    const rows = await Promise.all(
      fresh.map(({ sealed }) => unsealJson<LogRow>(this.#key, `log/${this.id}`, sealed)),
    );
    for (const { entries, epoch = 0, changes = [] } of rows) {
      for (const [id, json] of entries) if (!this.entries.has(id)) this.entries.set(id, json);
      const history = this.#histories.get(epoch) ?? new Map<string, ChangeNote>();
      for (const change of changes) history.set(change.hash, change);
      this.#histories.set(epoch, history);
    }
    this.progress = progress;
    this.#rowKeys = keys;
  }
}
