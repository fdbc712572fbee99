import { batch, signal, type ReadonlySignal, type Signal } from "@preact/signals";
import { deleteRows, type Database, type Writing } from "./database.ts";
import { NO_PROGRESS, sealRow, type RawEntry } from "./document-log.ts";
import { sealJson, unsealJson, type Sealed } from "./sealing.ts";

/** The name of one encrypted value, with the type that it holds. */
export type Item<T> = string & { readonly holds?: T };

export type Put = readonly [name: string, value: unknown];

/** `undefined` deletes the item. */
export const put = <T>(name: Item<T>, value: NoInfer<T> | undefined): Put => [name, value];

/** Saved together or not at all. */
export interface Commit {
  items?: readonly Put[];
  /** Documents that the device holds from now on. */
  documents?: readonly string[];
  append?: { document: string; entries: readonly RawEntry[] };
  /** Documents to delete, each only if its log still ends at this position. */
  remove?: ReadonlyMap<string, number | "regardless">;
}

/** Something was written to a document after it was judged safe to remove. */
export class StillInUse extends Error {}

const RETRY_MS = 1500;
/** News of an entry sets the worker and the server going, and their answers would hold up its confirmation. */
const CONFIRMATION_FIRST_MS = 50;

/** The encrypted part of the device's storage, as the page sees it. */
export class Store {
  readonly db: Database;
  readonly key: CryptoKey;
  /** The name of the error with which saving fails at the moment. */
  readonly failure = signal<string | undefined>();
  /** How many saves have not been committed yet. */
  readonly pending = signal(0);
  /** Items that did not decrypt. They are left on disk as they are. */
  readonly damaged = signal<readonly string[]>([]);
  readonly #values = new Map<string, Signal<unknown>>();
  readonly #names = signal<ReadonlySet<string>>(new Set());
  /** Counts this tab's writes per item, so that a slow read cannot bring an older value back. */
  readonly #revisions = new Map<string, number>();
  #queue: Promise<void> = Promise.resolve();

  constructor(db: Database, key: CryptoKey) {
    this.db = db;
    this.key = key;
  }

  item<T>(name: Item<T>): ReadonlySignal<T | undefined> {
    return this.#slot(name) as Signal<T | undefined>;
  }

  /** Reactive. */
  names(prefix: string): string[] {
    return [...this.#names.value].filter((name) => name.startsWith(prefix));
  }

  /** The values of all items whose name begins so. Reactive. */
  all<T>(prefix: string): T[] {
    return this.names(prefix).flatMap((name) => this.item<T>(name).value ?? []);
  }

  /** Reads these items, or all, from disk. */
  async load(only?: readonly string[]) {
    const revisions = new Map(this.#revisions);
    const rows = await this.db.read(["items"], async (tx) => {
      const items = tx.objectStore("items");
      if (only) return Promise.all(only.map(async (name) => [name, await items.get(name)] as const));
      const [names, sealed] = await Promise.all([items.getAllKeys(), items.getAll()]);
      const gone = [...this.#names.peek()].filter(
        (name) => this.pending.peek() === 0 && !names.includes(name),
      );
      return [...names, ...gone].map((name, index) => [name, sealed[index]] as const);
    });
    const items = await Promise.all(
      rows.map(async ([name, sealed]) => put(name, await this.#unseal(name, sealed))),
    );
    this.show(items.filter(([name]) => revisions.get(name) === this.#revisions.get(name)));
  }

  /** Changes what the page sees, and not the disk. */
  show(items: readonly Put[]) {
    batch(() => {
      const names = new Set(this.#names.peek());
      let namesChanged = false;
      for (const [name, value] of items) {
        if (this.#holds(name, value)) continue;
        this.#revisions.set(name, (this.#revisions.get(name) ?? 0) + 1);
        this.#slot(name).value = value;
        namesChanged ||= names.has(name) === (value === undefined);
        if (value === undefined) names.delete(name);
        else names.add(name);
      }
      if (namesChanged) this.#names.value = names;
    });
  }

  /** For what the server said: shown at once, and saved if it is new. */
  remember(items: readonly Put[], documents: readonly string[] = []): Promise<void> {
    const changed = items.filter(([name, value]) => !this.#holds(name, value));
    if (changed.length === 0) return Promise.resolve();
    this.show(changed);
    return this.#enqueue({ items: changed, documents }, false);
  }

  /** Commits in order, and tries until it works. Rejects only with `StillInUse`. */
  save(commit: Commit): Promise<void> {
    return this.#enqueue(commit, true);
  }

  /** Resolves once all that has been asked for so far is done with. */
  async idle(): Promise<void> {
    await Promise.allSettled([this.#queue]);
  }

  #enqueue(commit: Commit, showAfterwards: boolean): Promise<void> {
    this.pending.value = this.pending.peek() + 1;
    const attempt = async () => {
      try {
        await this.#persevere(commit);
        if (showAfterwards) this.show(commit.items ?? []);
      } finally {
        this.pending.value = this.pending.peek() - 1;
      }
    };
    return (this.#queue = this.#queue.then(attempt, attempt));
  }

  async #persevere(commit: Commit) {
    for (;;) {
      try {
        await this.commit(commit);
        this.failure.value = undefined;
        return;
      } catch (error) {
        if (error instanceof StillInUse) throw error;
        this.failure.value = error instanceof Error ? error.name : "Error";
        await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
      }
    }
  }

  /** One attempt, ahead of the queue. */
  async commit({ items = [], documents = [], append, remove = new Map() }: Commit) {
    const [row, sealed] = await Promise.all([
      append && sealRow(this.key, append.document, { entries: append.entries }),
      Promise.all(
        items.map(([name, value]) => (value === undefined ? undefined : sealJson(this.key, name, value))),
      ),
    ]);
    await this.db.write(["items", "standings", "log", "changes"], async (tx) => {
      for (const [document, position] of remove) await removeDocument(tx, document, position);
      for (const document of documents) await holdDocument(tx, document);
      const writes = Promise.all([
        row && tx.objectStore("log").add(row),
        ...items.map(([name], index) => {
          const value = sealed[index];
          return value ? tx.objectStore("items").put(value, name) : tx.objectStore("items").delete(name);
        }),
      ]);
      // Otherwise the flush would begin only when the page has finished drawing.
      tx.commit();
      await writes;
    });
    const touched = [...documents, ...remove.keys(), ...(append ? [append.document] : [])];
    const announce = () => this.db.announce({ items: items.map(([name]) => name), documents: touched });
    // A hidden page has nothing to draw, and may be frozen before a timer fires.
    if (append && !document.hidden) setTimeout(announce, CONFIRMATION_FIRST_MS);
    else announce();
  }

  async #unseal(name: string, sealed: Sealed | undefined): Promise<unknown> {
    try {
      return sealed && (await unsealJson(this.key, name, sealed));
    } catch {
      // One bad value must not keep the crew from all the others.
      this.damaged.value = [...new Set([...this.damaged.peek(), name])];
      return undefined;
    }
  }

  #holds(name: string, value: unknown): boolean {
    const held = this.#slot(name).peek();
    if (held === value || held === undefined || value === undefined) return held === value;
    return JSON.stringify(held) === JSON.stringify(value);
  }

  #slot(name: string): Signal<unknown> {
    const slot = this.#values.get(name) ?? signal<unknown>();
    this.#values.set(name, slot);
    return slot;
  }
}

async function holdDocument(tx: Writing, document: string) {
  const standings = tx.objectStore("standings");
  if ((await standings.getKey(document)) === undefined) await standings.put(NO_PROGRESS, document);
}

async function removeDocument(tx: Writing, document: string, position: number | "regardless") {
  const rows = await tx.objectStore("log").index("document").getAllKeys(document);
  if (position !== "regardless" && (rows.at(-1) ?? 0) > position) throw new StillInUse();
  await deleteRows(tx, "log", document);
  await deleteRows(tx, "changes", document);
  await tx.objectStore("standings").delete(document);
}
