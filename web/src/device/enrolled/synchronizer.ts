import { computed, effect, signal, untracked, type ReadonlySignal } from "@preact/signals";
import { Api, isProblem } from "../../api/index.ts";
import type { Keyring } from "./keyring.ts";
import { fetchProvisions, keyringFor } from "./provisioning.ts";
import type { HeldMission } from "../missions/held-mission.ts";
import type { HeldMissions } from "../missions/held-missions.ts";
import { TOLERATED_SKEW_MS } from "../missions/master-data.ts";
import { WorkerLink } from "../sync/link.ts";
import type { Report } from "../sync/messages.ts";
import { DATA_KEY, RULEBOOK, SETUP, TOKEN } from "../storage/items.ts";
import { StillInUse, type Store } from "../storage/store.ts";
import { RequestQueue, DEVICE } from "../requests/queue.ts";
import { compareRecordLists, fetchAnswers } from "../requests/device-requests.ts";
import { RecordRequests, type Connection } from "../requests/record-requests.ts";
import { hasServedItsTime } from "./retention.ts";

/** A backup, or the end of the keeping time, comes without a notice. */
const FULL_ROUND_EVERY_MS = 15 * 60_000;

/** It stays the same until the clock is set, or on some systems until the device sleeps. */
const clockBase = () => Date.now() - performance.now();

function documentsOf(missions: readonly HeldMission[]): string[] {
  return [...new Set(missions.flatMap((mission) => mission.documents.value.map(({ id }) => id)))];
}

/** Everything between the device and the server: entries through the worker, the rest through the request queue. */
export class Synchronizer {
  readonly api: Api;
  readonly worker: WorkerLink;
  readonly requests = new RequestQueue(
    (subject) => (subject === DEVICE ? this.#syncDevice() : this.#syncRecord(subject)),
    () => this.isConnected.peek(),
  );
  /** The GETs that screens have asked for. */
  readonly watched = new Set<string>();
  readonly clockAheadMs = signal(0);
  readonly erased = signal(0);
  readonly #isCutOff: ReadonlySignal<boolean>;
  readonly #store: Store;
  readonly #held: HeldMissions;
  readonly #connection: Connection;
  readonly #renewKeyring: (keyring: Keyring) => Promise<void>;
  readonly #rejectedToken = signal<string | undefined>();
  /** Ends with the socket: a request on the same dead link would hold up all requests until its time-out. */
  #line = new AbortController();
  #serverNow = 0;
  #clockBaseWhenCompared = 0;

  readonly isConnected: ReadonlySignal<boolean> = computed(
    () => this.worker.connected.value && !this.#isCutOff.value,
  );
  readonly isSignedOut = computed(() => this.#store.item(TOKEN).value === this.#rejectedToken.value);

  constructor(
    store: Store,
    held: HeldMissions,
    isCutOff: ReadonlySignal<boolean>,
    renewKeyring: (keyring: Keyring) => Promise<void>,
  ) {
    this.#store = store;
    this.#held = held;
    this.#renewKeyring = renewKeyring;
    this.#isCutOff = isCutOff;
    const token = () => store.item(TOKEN).peek();
    this.api = new Api({ token, line: () => (isCutOff.peek() ? AbortSignal.abort() : undefined) });
    this.worker = new WorkerLink(store, (report) => this.#hear(report));
    const caughtUp = (document: string) => this.worker.caughtUp.peek().has(document);
    const refreshDevice = () => this.requests.schedule(DEVICE);
    const api = new Api({ token, line: () => this.#line.signal });
    this.#connection = { api, store, caughtUp, refreshDevice, sent: new Set() };
  }

  start() {
    this.worker.start();
    effect(() => {
      const all = this.#held.all.value;
      const admitted = all.filter((mission) => mission.membership.value === "member");
      const token = this.#isCutOff.value ? undefined : this.#store.item(TOKEN).value;
      this.worker.plan(token, documentsOf(all), documentsOf(admitted));
    });
    effect(() => {
      if (!this.isConnected.value) return;
      this.#connection.sent.clear();
      const line = (this.#line = new AbortController());
      untracked(() => this.#scheduleAll());
      return () => line.abort();
    });
    effect(() => {
      // A waiting request may have waited for just this confirmation.
      const waiting = this.#held.all.value.filter((mission) => mission.waitingRequests.value > 0);
      void [this.worker.caughtUp.value, waiting.map((mission) => mission.unsent.value)];
      for (const { id } of waiting) this.requests.schedule(id);
    });
    effect(() => {
      // An entry comes without a notice, unless it changes the record's state.
      const behind = this.#held.all.value.filter((mission) => mission.statusLacks.value);
      for (const { id } of behind) this.requests.schedule(id);
    });
    setInterval(() => this.#scheduleAll(), FULL_ROUND_EVERY_MS);
  }

  wake() {
    this.worker.wake();
    this.#scheduleAll();
  }

  /** 0 if the clock may have been set since it was compared with the server's, as a warned crew will do. */
  presentClockErrorMs(): number {
    const wasSet = Math.abs(clockBase() - this.#clockBaseWhenCompared) >= TOLERATED_SKEW_MS / 2;
    return wasSet ? 0 : this.clockAheadMs.peek();
  }

  #scheduleAll() {
    this.requests.schedule(DEVICE);
    for (const { id } of this.#held.all.peek().toReversed()) this.requests.schedule(id);
  }

  async #hear(report: Report) {
    if (report.type === "unauthorized") this.#rejectedToken.value = this.#store.item(TOKEN).peek();
    else if (report.type === "connected") this.#rejectedToken.value = undefined;
    else if (report.type === "caught-up") await this.#held.refresh([report.document]);
    else if (report.type === "notice" || report.type === "unavailable") {
      const { document } = report;
      const all = this.#held.all.peek();
      const concerned = all.filter((mission) => mission.documents.peek().some(({ id }) => id === document));
      for (const { id } of concerned) this.requests.schedule(id);
      if (concerned.length === 0) this.#scheduleAll();
    }
  }

  async #syncDevice() {
    const store = this.#store;
    const { given, items, clockAheadMs } = await fetchProvisions(
      this.#connection.api,
      store.item(RULEBOOK).peek()?.version,
    );
    const isClockNews = Math.abs(clockAheadMs - this.presentClockErrorMs()) >= TOLERATED_SKEW_MS;
    this.clockAheadMs.value = clockAheadMs;
    this.#clockBaseWhenCompared = clockBase();
    this.#serverNow = Date.parse(given.now);
    void store.remember(items);
    await compareRecordLists(this.#connection, this.#held);
    for (const { id, status } of this.#held.all.peek())
      if (isClockNews || !status.peek()) this.requests.schedule(id);
    const dataKey = store.item(DATA_KEY).peek();
    if (dataKey) await this.#renewKeyring(await keyringFor(given, Uint8Array.from(dataKey)));
    await fetchAnswers(this.#connection, this.watched);
  }

  async #syncRecord(id: string) {
    const mission = this.#held.all.peek().find((held) => held.id === id);
    if (!mission) return;
    try {
      await new RecordRequests(mission, this.#connection).run();
      if (this.#held.all.peek().includes(mission)) mission.noteClockError();
      if (this.#mayRemove(mission)) await this.#held.expire(mission);
    } catch (error) {
      if (error instanceof StillInUse) return;
      if (!isProblem(error, "record-erased")) throw error;
      await this.#held.erase([mission]);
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
      this.#held.withLinked(mission).every(isDone) &&
      // The server's word must be about the very entries that the device holds.
      mission.recordAt(status.heads, status.departed)?.entries.length === mission.entries.peek().length
    );
  }
}
