import * as Automerge from "@automerge/automerge/slim";
import { deleteRows, mergeRows, rowsAfter, type Database, type SyncProgress } from "../storage/database.ts";
import { DocumentLog, sealRow, type RawEntry } from "../storage/document-log.ts";
import { entriesWithin, type ChangeNote } from "../storage/history.ts";
import { seal, unseal } from "../storage/sealing.ts";

type Doc = Automerge.Doc<Record<string, Automerge.ImmutableString>>;

/** Far above the server's limit for an entry. Sending it could break the frame limit, and with it all sync. */
const HOPELESS_FROM_CHARACTERS = 1_000_000;
const MERGED_FROM_ROWS = 64;

/** The document has been begun afresh or removed, so the server's idea of what we have is wrong. */
export class Superseded extends Error {}

/**
 * One document in Automerge's form. Changes are on disk before they are sent or shown. After any error
 * the object may be ahead of the disk, and must be thrown away.
 */
export class Replica {
  readonly #db: Database;
  readonly #key: CryptoKey;
  readonly #log: DocumentLog;
  /** A new actor on each load: two tabs with one actor could never merge. */
  #doc: Doc = Automerge.init();
  #sync = Automerge.initSyncState();
  /** The server's heads on this connection. */
  #advertised: string[] | undefined;
  #epoch: number | undefined;
  #rowKeys: number[] = [];

  constructor(db: Database, key: CryptoKey, id: string) {
    this.#db = db;
    this.#key = key;
    this.#log = new DocumentLog(db, key, id);
  }

  get isLoaded(): boolean {
    return this.#epoch !== undefined;
  }

  get isCaughtUp(): boolean {
    return this.#advertised !== undefined && Automerge.hasHeads(this.#doc, this.#advertised);
  }

  get isConfirmed(): boolean {
    return this.isCaughtUp && this.#unconfirmed().length === 0;
  }

  forgetServer() {
    this.#sync = Automerge.initSyncState();
    this.#advertised = undefined;
  }

  nextMessage(): Uint8Array | null {
    const [sync, message] = Automerge.generateSyncMessage(this.#doc, this.#sync);
    this.#sync = sync;
    return message;
  }

  /** Takes in what the tabs have saved, then the server's messages, and saves the result. */
  advance(messages: readonly Uint8Array[]): Promise<void> {
    return this.#exclusively(async (stored) => {
      const progress = { ...stored };
      const before = Automerge.getHeads(this.#doc);
      // Ours go first, so that they don't come to depend on entries that their writer had not seen.
      if (!progress.careful) this.#put(this.#loose(progress), progress);
      for (const message of messages) {
        [this.#doc, this.#sync] = Automerge.receiveSyncMessage(this.#doc, this.#sync, message);
        this.#advertised = Automerge.decodeSyncMessage(message).heads;
      }
      if (messages.length > 0 && this.isCaughtUp) progress.serverHeads = this.#advertised;
      if (progress.careful && this.isConfirmed) {
        const loose = this.#loose(progress);
        this.#put(loose.slice(0, 1), progress);
        progress.careful = loose.length > 0;
      }
      const changes = Automerge.getChangesSince(this.#doc, before);
      if (changes.length > 0 || JSON.stringify(progress) !== JSON.stringify(stored))
        await this.#save(changes, progress);
    });
  }

  /**
   * Gives up the changes and keeps the entries, which then go onto the server's document one by one.
   * If they were doing so already, the one that is under way is the bad one.
   */
  startOver(): Promise<void> {
    return this.#exclusively(async ({ epoch, careful, refused, serverHeads = [] }) => {
      const { id, history } = this.#log;
      const confirmed = entriesWithin(history, serverHeads);
      const suspects = [...history.values()]
        .flatMap(({ ids }) => ids)
        .filter((entry) => !confirmed.has(entry));
      const blamed = careful && suspects.length === 1 ? suspects : [];
      await this.#db.write(["standings", "changes"], async (tx) => {
        await deleteRows(tx, "changes", id);
        await tx
          .objectStore("standings")
          .put({ epoch: epoch + 1, careful: true, refused: [...refused, ...blamed] }, id);
      });
      this.#db.announce({ documents: [id] });
    });
  }

  /** Keeps the number of rows small, for a quick start. */
  tidy(): Promise<void> {
    return this.#exclusively(async ({ epoch }) => {
      await this.#log.mergeRowsIfMany();
      if (this.#rowKeys.length < MERGED_FROM_ROWS) return;
      const merged = { ...(await this.#sealChanges(Automerge.save(this.#doc))), epoch };
      await mergeRows(this.#db, "changes", this.#rowKeys, merged);
    });
  }

  free() {
    Automerge.free(this.#doc);
  }

  #exclusively(work: (progress: SyncProgress) => Promise<void>): Promise<void> {
    return this.#db.exclusively(`document/${this.#log.id}`, async () => work(await this.#readDisk()));
  }

  async #readDisk(): Promise<SyncProgress> {
    await this.#log.refresh();
    const { id, progress } = this.#log;
    if (!progress || progress.epoch !== (this.#epoch ??= progress.epoch)) throw new Superseded();
    const after = this.#rowKeys.at(-1) ?? 0;
    const { keys, fresh } = await this.#db.read(["changes"], (tx) => rowsAfter(tx, "changes", id, after));
    const chunks = await Promise.all(fresh.map(({ sealed }) => unseal(this.#key, `changes/${id}`, sealed)));
    if (chunks.length > 0) this.#doc = Automerge.loadIncremental(this.#doc, concatenated(chunks));
    this.#rowKeys = keys;
    return progress;
  }

  /** Saved entries that are in no change yet. */
  #loose({ refused }: SyncProgress): RawEntry[] {
    const placed = new Set([...Object.keys(this.#doc), ...refused]);
    return [...this.#log.entries].filter(([id]) => !placed.has(id));
  }

  #unconfirmed(): Uint8Array[] {
    return Automerge.getChangesSince(this.#doc, this.#advertised ?? []);
  }

  /** One change each, so that there are heads for whatever point a person has signed. */
  #put(entries: readonly RawEntry[], progress: SyncProgress) {
    for (const [id, json] of entries) {
      if (json.length >= HOPELESS_FROM_CHARACTERS) progress.refused = [...progress.refused, id];
      else
        this.#doc = Automerge.change(
          this.#doc,
          (root) => void (root[id] = new Automerge.ImmutableString(json)),
        );
    }
  }

  async #save(changes: Uint8Array[], progress: SyncProgress) {
    const { id } = this.#log;
    const { epoch } = progress;
    const { notes, entries } = describe(changes);
    const fresh = entries.filter(([entry]) => !this.#log.entries.has(entry));
    const rows = changes.length > 0 && {
      log: await sealRow(this.#key, id, { entries: fresh, epoch, changes: notes }),
      changes: { ...(await this.#sealChanges(concatenated(changes))), epoch },
    };
    const rowKey = await this.#db.write(["standings", "log", "changes"], async (tx) => {
      if ((await tx.objectStore("standings").getKey(id)) === undefined) throw new Superseded();
      await tx.objectStore("standings").put(progress, id);
      if (!rows) return undefined;
      await tx.objectStore("log").add(rows.log);
      return tx.objectStore("changes").add(rows.changes);
    });
    if (rowKey !== undefined) this.#rowKeys.push(rowKey);
    this.#db.announce({ documents: [id] });
  }

  async #sealChanges(bytes: Uint8Array) {
    const document = this.#log.id;
    return { document, sealed: await seal(this.#key, `changes/${document}`, bytes) };
  }
}

function describe(changes: readonly Uint8Array[]): { notes: ChangeNote[]; entries: RawEntry[] } {
  const entries: RawEntry[] = [];
  const notes = changes.map((change) => {
    const { hash, deps, ops } = Automerge.decodeChange(change);
    const puts = ops.flatMap(({ obj, action, key, value }): RawEntry[] =>
      obj === "_root" && action === "set" && typeof value === "string" ? [[key, value]] : [],
    );
    entries.push(...puts);
    return { hash, deps, ids: puts.map(([id]) => id) };
  });
  return { notes, entries };
}

function concatenated(chunks: readonly Uint8Array[]): Uint8Array {
  const whole = new Uint8Array(chunks.reduce((length, chunk) => length + chunk.length, 0));
  let offset = 0;
  for (const chunk of chunks) {
    whole.set(chunk, offset);
    offset += chunk.length;
  }
  return whole;
}
