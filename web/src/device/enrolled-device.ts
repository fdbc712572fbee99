import { computed, signal, type ReadonlySignal } from "@preact/signals";
import { Api } from "../api/index.ts";
import { Rules } from "../record/index.ts";
import type { Keyring } from "./access/keyring.ts";
import { fetchProvisions } from "./access/provisioning.ts";
import { DEVICE } from "./courier/courier.ts";
import { Synchronizer } from "./courier/synchronizer.ts";
import { isSwitchedOff } from "./demo-network.ts";
import type { Device, Staff, SyncState, Values } from "./interface.ts";
import type { HeldMission } from "./missions/held-mission.ts";
import { newCode } from "./missions/join-code.ts";
import { Shelf } from "./missions/shelf.ts";
import { deviceAnswer, FAREWELLS, RULEBOOK, SETUP, TOKEN, type Farewell } from "./storage/items.ts";
import { put, type Item, type Store } from "./storage/store.ts";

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
  readonly shelf: Shelf;
  readonly synchronizer: Synchronizer;
  readonly api: Api;
  readonly missions: ReadonlySignal<readonly HeldMission[]>;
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
    const all = this.shelf.all.value;
    const entries = new Set(all.flatMap((mission) => [...mission.unsent.value]));
    const departures = this.store.all<Farewell>(FAREWELLS).filter(({ unsent }) => unsent);
    return all.reduce(
      (sum, mission) => sum + mission.waitingRequests.value,
      entries.size + departures.length,
    );
  });

  readonly #state = computed((): SyncState["state"] => {
    const { worker, courier, isSignedOut, isConnected } = this.synchronizer;
    const all = this.shelf.all.value;
    if (this.store.failure.value) return "unsaved";
    if (isSignedOut.value) return "signed-out";
    if (all.some((mission) => mission.hasRefusals.value)) return "refused";
    if (!isConnected.value) return "offline";
    const isCaughtUp = (mission: HeldMission) =>
      mission.documents.value.every(({ id }) => worker.caughtUp.value.has(id)) || mission.isOut.value;
    return this.#unsent.value === 0 && courier.isIdle.value && all.every(isCaughtUp) ? "synced" : "sending";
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
    this.shelf = new Shelf({
      store,
      setup: this.setup,
      staff: this.staff,
      rules: (profile) => this.#rulesByProfile.value(profile),
      callCourier: (id) => this.synchronizer.courier.call(id),
    });
    this.missions = this.shelf.listed;
    const isCutOff = computed(() => this.setup.value.demo && isSwitchedOff.value);
    this.synchronizer = new Synchronizer(store, this.shelf, isCutOff, renewKeyring);
    this.api = this.synchronizer.api;
  }

  admit(person: { id: string; name: string }) {
    if (person.id !== this.#unlockedBy.peek().id) this.#unlockedBy.value = person;
  }

  mission(id: string): HeldMission | undefined {
    return this.shelf.find(id);
  }

  start(values?: Values): Promise<HeldMission> {
    return this.shelf.enter(newCode(), values);
  }

  join(code: string): Promise<HeldMission> {
    return this.shelf.enter(code);
  }

  /** Gives the new mission that holds the unit's entries, if it had written any. */
  async leave(mission: HeldMission): Promise<HeldMission | undefined> {
    const successor = await this.shelf.leave(mission);
    this.synchronizer.courier.call(DEVICE);
    return successor;
  }

  cached<T>(path: string): ReadonlySignal<T | undefined> {
    const { watched, courier } = this.synchronizer;
    if (!watched.has(path)) {
      watched.add(path);
      queueMicrotask(() => courier.call(DEVICE));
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

  syncNow() {
    this.synchronizer.wake();
  }

  /** Takes a new token. The records stay, unless the device moves to another vehicle. */
  async reenrol(token: string) {
    const { given, items } = await fetchProvisions(new Api({ token: () => token }));
    const { unit } = this.setup.peek();
    if (given.unit.id !== unit.id) {
      const all = this.shelf.all.peek();
      if (this.#unsent.peek() > 0 || all.some((mission) => !mission.isLoaded.peek())) {
        throw new Error(
          `Der Code gilt für ${given.unit.name}. Auf dem Gerät liegen aber ungesendete Einträge von ${unit.name}. Bitte zuerst mit einem Code für ${unit.name} anmelden.`,
        );
      }
      // The server has all of them, and they are not the new vehicle's to read.
      await this.shelf.erase(all);
      items.push(...this.store.names(FAREWELLS).map((name) => put(name, undefined)));
    }
    await this.store.save({ items: [...items, put(TOKEN, token)] });
  }

  #followOtherTabs() {
    // A read that fails is made up for by the next one.
    const reread = (items?: string[], documents?: string[]) =>
      void Promise.allSettled([items?.length === 0 || this.store.load(items), this.shelf.refresh(documents)]);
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
