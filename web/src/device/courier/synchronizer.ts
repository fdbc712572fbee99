import { computed, effect, signal, untracked, type ReadonlySignal } from "@preact/signals";
import { Api, isProblem } from "../../api/index.ts";
import type { Keyring } from "../access/keyring.ts";
import { fetchProvisions, keyringFor } from "../access/provisioning.ts";
import type { HeldMission } from "../missions/held-mission.ts";
import type { Shelf } from "../missions/shelf.ts";
import { WorkerLink } from "../replication/link.ts";
import type { Report } from "../replication/messages.ts";
import { DATA_KEY, RULEBOOK, SETUP, TOKEN } from "../storage/items.ts";
import { StillInUse, type Store } from "../storage/store.ts";
import { Courier, DEVICE } from "./courier.ts";
import { compareRecordLists, fetchAnswers } from "./device-errand.ts";
import { RecordErrand, type Connection } from "./record-errand.ts";
import { hasServedItsTime } from "./retention.ts";

/** A backup, or the end of the keeping time, comes without a notice. */
const FULL_ROUND_EVERY_MS = 15 * 60_000;

function documentsOf(missions: readonly HeldMission[]): string[] {
  return [...new Set(missions.flatMap((mission) => mission.documents.value.map(({ id }) => id)))];
}

/** Everything between the device and the server: entries through the worker, the rest through the courier. */
export class Synchronizer {
  readonly api: Api;
  readonly worker: WorkerLink;
  readonly courier = new Courier(
    (errand) => (errand === DEVICE ? this.#visitDevice() : this.#visitRecord(errand)),
    () => this.isConnected.peek(),
  );
  /** The GETs that screens have asked for. */
  readonly watched = new Set<string>();
  readonly clockAheadMs = signal(0);
  /** How many records have gone because the office erased them, until somebody has seen that. */
  readonly erased = signal(0);
  readonly #isCutOff: ReadonlySignal<boolean>;
  readonly #store: Store;
  readonly #shelf: Shelf;
  readonly #connection: Connection;
  readonly #renewKeyring: (keyring: Keyring) => Promise<void>;
  readonly #rejectedToken = signal<string | undefined>();
  /** Ends with the socket: a request on the same dead link would hold up all errands until its time-out. */
  #line = new AbortController();
  #serverNow = 0;

  readonly isConnected: ReadonlySignal<boolean> = computed(
    () => this.worker.connected.value && !this.#isCutOff.value,
  );
  /** The token has expired or is revoked. That stops sync, and nothing else. */
  readonly isSignedOut = computed(() => this.#store.item(TOKEN).value === this.#rejectedToken.value);

  constructor(
    store: Store,
    shelf: Shelf,
    isCutOff: ReadonlySignal<boolean>,
    renewKeyring: (keyring: Keyring) => Promise<void>,
  ) {
    this.#store = store;
    this.#shelf = shelf;
    this.#renewKeyring = renewKeyring;
    this.#isCutOff = isCutOff;
    const token = () => store.item(TOKEN).peek();
    this.api = new Api({ token, line: () => (isCutOff.peek() ? AbortSignal.abort() : undefined) });
    this.worker = new WorkerLink(store, (report) => this.#hear(report));
    const caughtUp = (document: string) => this.worker.caughtUp.peek().has(document);
    const refreshDevice = () => this.courier.call(DEVICE);
    const api = new Api({ token, line: () => this.#line.signal });
    this.#connection = { api, store, caughtUp, refreshDevice, sent: new Set() };
  }

  start() {
    this.worker.start();
    effect(() => {
      const all = this.#shelf.all.value;
      const admitted = all.filter((mission) => mission.membership.value === "member");
      const token = this.#isCutOff.value ? undefined : this.#store.item(TOKEN).value;
      this.worker.plan(token, documentsOf(all), documentsOf(admitted));
    });
    effect(() => {
      if (!this.isConnected.value) return;
      this.#connection.sent.clear();
      const line = (this.#line = new AbortController());
      untracked(() => this.#callForAll());
      return () => line.abort();
    });
    effect(() => {
      // A waiting request may have waited for just this confirmation.
      const waiting = this.#shelf.all.value.filter((mission) => mission.waitingRequests.value > 0);
      void [this.worker.caughtUp.value, waiting.map((mission) => mission.unsent.value)];
      for (const { id } of waiting) this.courier.call(id);
    });
    setInterval(() => this.#callForAll(), FULL_ROUND_EVERY_MS);
  }

  wake() {
    this.worker.wake();
    this.#callForAll();
  }

  #callForAll() {
    this.courier.call(DEVICE);
    for (const { id } of this.#shelf.all.peek().toReversed()) this.courier.call(id);
  }

  async #hear(report: Report) {
    if (report.type === "unauthorized") this.#rejectedToken.value = this.#store.item(TOKEN).peek();
    else if (report.type === "connected") this.#rejectedToken.value = undefined;
    else if (report.type === "caught-up") await this.#shelf.refresh([report.document]);
    else if (report.type === "notice" || report.type === "unavailable") {
      const { document } = report;
      const all = this.#shelf.all.peek();
      const concerned = all.filter((mission) => mission.documents.peek().some(({ id }) => id === document));
      for (const { id } of concerned) this.courier.call(id);
      if (concerned.length === 0) this.#callForAll();
    }
  }

  async #visitDevice() {
    const store = this.#store;
    const { given, items, clockAheadMs } = await fetchProvisions(
      this.#connection.api,
      store.item(RULEBOOK).peek()?.version,
    );
    this.clockAheadMs.value = clockAheadMs;
    this.#serverNow = Date.parse(given.now);
    void store.remember(items);
    await compareRecordLists(this.#connection, this.#shelf);
    for (const { id, status } of this.#shelf.all.peek()) if (!status.peek()) this.courier.call(id);
    const dataKey = store.item(DATA_KEY).peek();
    if (dataKey) await this.#renewKeyring(await keyringFor(given, Uint8Array.from(dataKey)));
    await fetchAnswers(this.#connection, this.watched);
  }

  async #visitRecord(id: string) {
    const mission = this.#shelf.all.peek().find((held) => held.id === id);
    if (!mission) return;
    try {
      await new RecordErrand(mission, this.#connection).run();
      if (this.#mayRemove(mission)) await this.#shelf.expire(mission);
    } catch (error) {
      if (error instanceof StillInUse) return;
      if (!isProblem(error, "record-erased")) throw error;
      await this.#shelf.erase([mission]);
      this.erased.value++;
    }
  }

  #mayRemove(mission: HeldMission): boolean {
    const [status, setup] = [mission.status.peek(), this.#store.item(SETUP).peek()];
    if (!status || !setup || mission.membership.peek() !== "member") return false;
    const isDone = (held: HeldMission) =>
      held.isLoaded.peek() &&
      held.unsent.peek().size + held.waitingRequests.peek() === 0 &&
      !held.hasRefusals.peek();
    return (
      hasServedItsTime(status, setup.keep_hours, this.#serverNow) &&
      this.#shelf.withLinked(mission).every(isDone) &&
      // The server's word must be about the very entries that the device holds.
      mission.recordAt(status.heads, status.departed)?.entries.length === mission.entries.peek().length
    );
  }
}
