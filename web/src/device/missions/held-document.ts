import { batch, computed, signal } from "@preact/signals";
import { DocumentLog, type RawEntry } from "../storage/document-log.ts";
import { entriesWithin, type History } from "../storage/history.ts";
import type { Commit, Store } from "../storage/store.ts";

/** One document as the screens see it: what is on disk, and what is on its way there. */
export class HeldDocument {
  readonly id: string;
  /** It only ever grows. */
  readonly entries = signal<readonly RawEntry[]>([]);
  readonly isLoaded = signal(false);
  readonly readFailure = signal<unknown>();
  /** Entries that are not committed yet. */
  readonly saving = signal<ReadonlySet<string>>(new Set());
  readonly refused = signal<readonly string[]>([]);
  /** How often the device has had to begin afresh from the server's copy. */
  readonly recoveries = signal(0);
  readonly #store: Store;
  readonly #log: DocumentLog;
  readonly #known = new Set<string>();
  readonly #serverHeads = signal<string | undefined>();
  readonly #position = signal(0);

  /** Whether the device has ever had all that the server had. */
  readonly hasSynced = computed(() => this.#serverHeads.value !== undefined);

  readonly #confirmed = computed(() =>
    entriesWithin(this.history, this.#serverHeads.value?.split(",") ?? []),
  );

  readonly unsent = computed(() => {
    const [confirmed, refused] = [this.#confirmed.value, this.refused.value];
    return this.entries.value.map(([id]) => id).filter((id) => !confirmed.has(id) && !refused.includes(id));
  });

  constructor(store: Store, id: string) {
    this.id = id;
    this.#store = store;
    this.#log = new DocumentLog(store.db, store.key, id);
    void this.refresh();
  }

  /** Reactive. */
  get history(): History {
    void [this.#position.value, this.recoveries.value];
    return this.#log.history;
  }

  get position(): number {
    return this.#log.position;
  }

  /** Shows the entries at once, and resolves when they are committed, together with `also`. */
  async add(entries: readonly RawEntry[], also: Commit): Promise<void> {
    const ids = entries.map(([id]) => id);
    const saved = this.#store.save({ ...also, append: { document: this.id, entries } });
    batch(() => {
      this.#show(entries);
      this.saving.value = new Set([...this.saving.peek(), ...ids]);
    });
    await saved;
    this.saving.value = new Set([...this.saving.peek()].filter((id) => !ids.includes(id)));
  }

  /** Reads what other tabs and the sync worker have added. */
  async refresh() {
    try {
      await this.#log.refresh();
    } catch (error) {
      this.readFailure.value = error;
      return;
    }
    const { entries, progress, position } = this.#log;
    batch(() => {
      this.#show([...entries]);
      this.#position.value = position;
      this.#serverHeads.value = progress?.serverHeads?.join(",");
      this.recoveries.value = progress?.epoch ?? 0;
      if (progress && progress.refused.length !== this.refused.peek().length)
        this.refused.value = progress.refused;
      this.readFailure.value = undefined;
      this.isLoaded.value = true;
    });
  }

  #show(entries: readonly RawEntry[]) {
    const fresh = entries.filter(([id]) => !this.#known.has(id));
    for (const [id] of fresh) this.#known.add(id);
    if (fresh.length > 0) this.entries.value = [...this.entries.peek(), ...fresh];
  }
}
