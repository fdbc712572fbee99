import {
  deleteDB,
  openDB,
  type DBSchema,
  type IDBPDatabase,
  type IDBPTransaction,
  type StoreNames,
} from "idb";
import type { Sealed } from "./sealing.ts";

/** Raise it only with an upgrade step below. tests/fixtures/device must go on opening. */
const VERSION = 1;

export interface Row {
  document: string;
  sealed: Sealed;
}

/** Where a document stands with the server. Hashes and random ids only, so it is not encrypted. */
export interface SyncProgress {
  /** Counts the fresh starts after a refused change. Only the changes of the current epoch are used. */
  epoch: number;
  /** After a refusal, entries go one at a time, so that the bad one can be told from the good. */
  careful: boolean;
  /** What the server last advertised. Missing until the first exchange. */
  serverHeads?: string[];
  /** Entries that the server refused on their own. */
  refused: string[];
}

export interface Schema extends DBSchema {
  /** What is needed before anybody has unlocked. */
  access: { key: string; value: unknown };
  items: { key: string; value: Sealed };
  /** Entries, and which change holds which. All that the screens need. */
  log: { key: number; value: Row; indexes: { document: string } };
  /** Automerge's bytes. Only the sync worker reads them. */
  changes: { key: number; value: Row & { epoch: number }; indexes: { document: string } };
  /** The worker writes to a document only while it has a row here, so that it cannot bring back a removed one. */
  standings: { key: string; value: SyncProgress };
}

type Stores = StoreNames<Schema>[];
export type Writing = IDBPTransaction<Schema, Stores, "readwrite">;
export type Reading = IDBPTransaction<Schema, Stores, "readonly">;

/** Tells the other tabs and the workers what to read again. */
export interface News {
  items?: string[];
  documents?: string[];
  session?: true;
  /** The database was lost and has been made anew, so every reader's position in it is wrong. */
  rescued?: true;
}

/** Safari can leave a transaction pending for ever. That must end as a failed save, not as a silent one. */
const STALLED_AFTER_MS = 8000;

/** The device's IndexedDB, which the browser may close at any time. */
export class Database {
  readonly name: string;
  readonly #channel: BroadcastChannel;
  #connection: Promise<IDBPDatabase<Schema>> | undefined;
  /** Called when the browser has closed the connection, or the database has had to be created. */
  onDisturbed = () => {};

  constructor(name: string) {
    this.name = name;
    this.#channel = new BroadcastChannel(name);
  }

  /** `work` may await nothing but requests of its transaction, and may be run twice. */
  read<T>(stores: Stores, work: (tx: Reading) => Promise<T>): Promise<T> {
    return this.#withConnection((db) => {
      const tx = db.transaction(stores, "readonly");
      // An abort also fails the requests, and is reported through them.
      void Promise.allSettled([tx.done]);
      return work(tx);
    });
  }

  /** Resolves once the data is flushed to disk. */
  write<T>(stores: Stores, work: (tx: Writing) => Promise<T>): Promise<T> {
    return this.#withConnection(async (db) => {
      const tx = db.transaction(stores, "readwrite", { durability: "strict" });
      const working = work(tx).catch((error: unknown) => {
        // A throw that no request caused would otherwise let the first half commit.
        abort(tx);
        throw error;
      });
      const [result] = await Promise.all([working, tx.done]);
      return result;
    });
  }

  /** Runs `work` in one tab or worker at a time. */
  exclusively<T>(purpose: string, work: () => Promise<T>): Promise<T> {
    return navigator.locks.request(`${this.name}/${purpose}`, work) as Promise<T>;
  }

  announce(news: News) {
    this.#channel.postMessage(news);
  }

  listen(listener: (news: News) => void) {
    this.#channel.addEventListener("message", (event: MessageEvent<News>) => listener(event.data));
  }

  async destroy() {
    this.#disconnect();
    await deleteDB(this.name);
  }

  async #withConnection<T>(work: (db: IDBPDatabase<Schema>) => Promise<T>): Promise<T> {
    const attempt = () => withDeadline(this.#connect().then(work));
    try {
      return await attempt();
    } catch {
      // A connection that was dropped in the background shows only by failing. A second failure is real.
      this.#disconnect();
      return attempt();
    }
  }

  #connect(): Promise<IDBPDatabase<Schema>> {
    return (this.#connection ??= openDB<Schema>(this.name, VERSION, {
      upgrade: (db) => {
        setTimeout(this.onDisturbed);
        db.createObjectStore("access");
        db.createObjectStore("items");
        db.createObjectStore("standings");
        db.createObjectStore("log", { autoIncrement: true }).createIndex("document", "document");
        db.createObjectStore("changes", { autoIncrement: true }).createIndex("document", "document");
      },
      blocking: () => this.#disconnect(),
      terminated: () => {
        this.#disconnect();
        this.onDisturbed();
      },
    }));
  }

  #disconnect() {
    const connection = this.#connection;
    this.#connection = undefined;
    // Whoever asked for a connection that failed to open has its error already.
    void Promise.allSettled([connection?.then((db) => db.close())]);
  }
}

function abort(tx: Writing) {
  try {
    tx.abort();
  } catch (error) {
    const isOverAlready = error instanceof DOMException && error.name === "InvalidStateError";
    if (!isOverAlready) throw error;
  }
}

function withDeadline<T>(work: Promise<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(
      () => reject(new DOMException("IndexedDB stalled", "TimeoutError")),
      STALLED_AFTER_MS,
    );
    work.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}

/** The rows of one document that were added after the row `after`, oldest first. */
export async function rowsAfter<Store extends "log" | "changes">(
  tx: Reading,
  name: Store,
  document: string,
  after: number,
): Promise<{ keys: number[]; fresh: Schema[Store]["value"][] }> {
  const store = tx.objectStore(name as "log");
  const keys = await store.index("document").getAllKeys(document);
  const rows = await Promise.all(keys.filter((key) => key > after).map((key) => store.get(key)));
  return { keys, fresh: rows.filter((row) => row !== undefined) as Schema[Store]["value"][] };
}

/**
 * Replaces rows by one that holds all they did. It takes the place of the last, so that readers who have
 * seen that one need not read it, and later rows stay later.
 */
export async function mergeRows(db: Database, name: "log" | "changes", keys: number[], merged: Row) {
  const last = keys.at(-1);
  if (last === undefined) return;
  await db.write([name], async (tx) => {
    const store = tx.objectStore(name as "log");
    // The document was removed, or another tab has merged further.
    if ((await store.getKey(last)) === undefined) return;
    await Promise.all([...keys.slice(0, -1).map((key) => store.delete(key)), store.put(merged, last)]);
  });
}

export async function deleteRows(tx: Writing, name: "log" | "changes", document: string) {
  const store = tx.objectStore(name);
  const keys = await store.index("document").getAllKeys(document);
  await Promise.all(keys.map((key) => store.delete(key)));
}
