import { computed, signal, type ReadonlySignal } from "@preact/signals";
import { Api } from "../../api/index.ts";
import { Rules } from "../../record/index.ts";
import type { Values } from "../interface/mission.ts";
import type { Keyring } from "./keyring.ts";
import { fetchProvisions } from "./provisioning.ts";
import { DEVICE } from "../requests/queue.ts";
import { Synchronizer } from "./synchronizer.ts";
import { isSwitchedOff } from "./demo-network.ts";
import type { Device, Person, Staff, SyncState, Troubles } from "../interface/device.ts";
import type { HeldMission } from "../missions/held-mission.ts";
import { newCode } from "../missions/join-code.ts";
import { HeldMissions } from "../missions/held-missions.ts";
import { deviceAnswer, TOMBSTONES, RULEBOOK, SETUP, TOKEN, type Tombstone } from "../storage/items.ts";
import { put, type Item, type Store } from "../storage/store.ts";

const SYNC_STARTS_AFTER_MS = 150;
const SYNC_WAITS_AT_MOST_MS = 1000;

/** The first screen is painted before Automerge is compiled. */
function afterFirstScreen(start: () => void) {
  setTimeout(() => {
    if ("requestIdleCallback" in globalThis) requestIdleCallback(start, { timeout: SYNC_WAITS_AT_MOST_MS });
    else start();
  }, SYNC_STARTS_AFTER_MS);
}

export class EnrolledDevice implements Device {
  readonly store: Store;
  readonly held: HeldMissions;
  readonly synchronizer: Synchronizer;
  readonly api: Api;
  readonly missions: ReadonlySignal<readonly HeldMission[]>;
  readonly allMissions: ReadonlySignal<readonly HeldMission[]>;
  readonly troubles: Troubles;
  readonly #unlockedBy = signal({ id: "", name: "" });

  readonly setup = computed(() => this.#required(SETUP));
  readonly rulebook = computed(() => this.#required(RULEBOOK).rulebook);

  /** Somebody who is taken off the staff list in the middle of a mission can finish it. */
  readonly staff = computed((): Staff => {
    const person = this.#unlockedBy.value;
    return this.setup.value.staff.find(({ id }) => id === person.id) ?? { ...person, fields: {} };
  });

  readonly #timeZone = computed(() => this.setup.value.time_zone);
  readonly #rulesByProfile = computed(() => {
    const [rulebook, zone, made] = [this.rulebook.value, this.#timeZone.value, new Map<string, Rules>()];
    return (profile: string) =>
      made.get(profile) ?? made.set(profile, new Rules(rulebook, profile, zone)).get(profile)!;
  });

  readonly #unsent = computed(() => {
    const all = this.held.all.value;
    const entries = new Set(all.flatMap((mission) => [...mission.unsent.value]));
    const departures = this.store.all<Tombstone>(TOMBSTONES).filter(({ unsent }) => unsent);
    return all.reduce(
      (sum, mission) => sum + mission.waitingRequests.value,
      entries.size + departures.length,
    );
  });

  readonly #state = computed((): SyncState["state"] => {
    const { worker, requests, isSignedOut, isConnected } = this.synchronizer;
    const all = this.held.all.value;
    if (this.store.failure.value) return "unsaved";
    if (isSignedOut.value) return "signed-out";
    if (all.some((mission) => mission.hasRefusals.value)) return "refused";
    if (!isConnected.value) return "offline";
    const isCaughtUp = (mission: HeldMission) =>
      mission.documents.value.every(({ id }) => worker.caughtUp.value.has(id)) || mission.isOut.value;
    return this.#unsent.value === 0 && requests.isIdle.value && all.every(isCaughtUp) ? "synced" : "sending";
  });

  readonly sync = computed((): SyncState => ({
    state: this.#state.value,
    unsent: this.#unsent.value,
    connected: this.synchronizer.isConnected.value,
  }));

  static async open(
    store: Store,
    renewKeyring: (keyring: Keyring) => Promise<void>,
  ): Promise<EnrolledDevice> {
    await store.load();
    const device = new EnrolledDevice(store, renewKeyring);
    device.#followOtherTabs();
    afterFirstScreen(() => device.synchronizer.start());
    return device;
  }

  private constructor(store: Store, renewKeyring: (keyring: Keyring) => Promise<void>) {
    this.store = store;
    this.held = new HeldMissions({
      store,
      setup: this.setup,
      staff: this.staff,
      rules: (profile) => this.#rulesByProfile.value(profile),
      clockAheadMs: () => this.synchronizer.presentClockErrorMs(),
      scheduleRequests: (id) => this.synchronizer.requests.schedule(id),
    });
    this.missions = this.held.listed;
    const isCutOff = computed(() => this.setup.value.demo && isSwitchedOff.value);
    this.synchronizer = new Synchronizer(store, this.held, isCutOff, renewKeyring);
    const { api, isSignedOut, clockAheadMs, erased, worker, requests } = this.synchronizer;
    this.api = api;
    this.allMissions = this.held.all;
    const isUnreadable = ({ own }: HeldMission) => own.readFailure.value;
    this.troubles = {
      isSignedOut,
      clockAheadMs,
      erased,
      saveFailure: store.failure,
      isDamaged: computed(() => store.damaged.value.length > 0 || this.held.all.value.some(isUnreadable)),
      syncCodes: worker.troubles,
      requestFailures: requests.failures,
    };
  }

  admit(person: Person) {
    if (person.id !== this.#unlockedBy.peek().id) this.#unlockedBy.value = person;
  }

  mission(id: string): HeldMission | undefined {
    return this.held.find(id);
  }

  start(values?: Values): Promise<HeldMission> {
    return this.held.enter(newCode(), values);
  }

  join(code: string): Promise<HeldMission> {
    return this.held.enter(code);
  }

  async leave(mission: HeldMission): Promise<HeldMission | undefined> {
    const successor = await this.held.leave(mission);
    this.synchronizer.requests.schedule(DEVICE);
    return successor;
  }

  cached<T>(path: string): ReadonlySignal<T | undefined> {
    const { watched, requests } = this.synchronizer;
    if (!watched.has(path)) {
      watched.add(path);
      queueMicrotask(() => requests.schedule(DEVICE));
    }
    return this.store.item(deviceAnswer(path)) as ReadonlySignal<T | undefined>;
  }

  unitName(id: string): string {
    const { unit, units } = this.setup.value;
    return [unit, ...units].find((known) => known.id === id)?.name ?? id;
  }

  staffName(id: string): string {
    return [...this.setup.value.staff, this.staff.value].find((known) => known.id === id)?.name ?? id;
  }

  saved(): Promise<void> {
    return this.store.idle();
  }

  syncNow() {
    this.synchronizer.wake();
  }

  /** Takes a new token. The records stay, unless the device moves to another vehicle. */
  async reenrol(token: string) {
    const { given, items } = await fetchProvisions(new Api({ token: () => token }));
    const { unit } = this.setup.peek();
    if (given.unit.id !== unit.id) {
      const all = this.held.all.peek();
      if (this.#unsent.peek() > 0 || all.some((mission) => !mission.isLoaded.peek())) {
        throw new Error(
          `Der Code gilt für ${given.unit.name}. Auf dem Gerät liegen aber ungesendete Einträge von ${unit.name}. Bitte zuerst mit einem Code für ${unit.name} anmelden.`,
        );
      }
      // The server has all of them, and they are not the new vehicle's to read.
      await this.held.erase(all);
      items.push(...this.store.names(TOMBSTONES).map((name) => put(name, undefined)));
    }
    await this.store.save({ items: [...items, put(TOKEN, token)] });
  }

  #followOtherTabs() {
    // A read that fails is made up for by the next one.
    const reread = (items?: string[], documents?: string[]) =>
      void Promise.allSettled([items?.length === 0 || this.store.load(items), this.held.refresh(documents)]);
    this.store.db.listen(({ items = [], documents = [] }) => reread(items, documents));
    const resume = () => {
      if (document.hidden) return;
      reread();
      this.syncNow();
    };
    document.addEventListener("visibilitychange", resume);
    addEventListener("online", resume);
    addEventListener("offline", () => this.synchronizer.worker.wake());
    addEventListener("beforeunload", (event) => this.store.failure.peek() && event.preventDefault());
  }

  #required<T>(name: Item<T>): T {
    const value = this.store.item(name).value;
    if (value === undefined) throw new Error(`Im Speicher des Geräts fehlt „${name}“.`);
    return value;
  }
}
