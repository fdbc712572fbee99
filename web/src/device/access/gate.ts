import { batch, effect, signal } from "@preact/signals";
import { Api } from "../../api/index.ts";
import { EnrolledDevice } from "../enrolled/enrolled-device.ts";
import type { Access } from "../interface/device.ts";
import { Database } from "../storage/database.ts";
import { DATA_KEY, TOKEN } from "../storage/items.ts";
import { importKey, randomBytes } from "../storage/sealing.ts";
import { put, Store } from "../storage/store.ts";
import { unwrap, WrongPin, type Keyring } from "../enrolled/keyring.ts";
import { changeLockbox, readLockbox, type Lockbox } from "./lockbox.ts";
import { fetchProvisions, keyringFor } from "../enrolled/provisioning.ts";
import { writeBack } from "./rescue.ts";

/** A long shift. Anything shorter would some day strike in the middle of a mission. */
const LOCKS_AFTER_IDLE_MS = 12 * 3_600_000;
const TOUCH_NOTED_EVERY_MS = 5 * 60_000;

export class Gate implements Access {
  readonly phase = signal<Access["phase"]["value"]>("starting");
  readonly keyring = signal<Keyring | undefined>();
  readonly device = signal<EnrolledDevice | undefined>();
  readonly unsentAtRest = signal(0);
  readonly #db: Database;
  /** A code works once, so its token is kept in case the download after it fails. */
  readonly #redeemed = new Map<string, string>();
  #opening: Promise<EnrolledDevice> | undefined;
  #touchedAt = 0;
  /** Unlocked although the session could not be saved. */
  #isUnlockedInMemory = false;
  #isRestarting = false;

  /** `name` picks a separate store, so that two vehicles can share a browser. */
  constructor(name: string | null) {
    this.#db = new Database(name ? `rendezvous-${name}` : "rendezvous");
  }

  async start() {
    if (!isSecureContext) throw new Error("Die App braucht eine verschlüsselte Verbindung (https).");
    this.#db.listen(({ session, rescued }) => {
      if (rescued) void this.#rescue();
      else if (session) void this.#followQuietly();
    });
    document.addEventListener("visibilitychange", () => void this.#followQuietly());
    for (const type of ["pointerdown", "keydown"]) addEventListener(type, () => void this.#touch(), true);
    await this.#follow();
    this.#db.onDisturbed = () => void this.#followQuietly();
  }

  async enrol(code: string) {
    const token =
      this.#redeemed.get(code) ?? (await new Api().post<{ token: string }>("/enrolments", { code })).token;
    this.#redeemed.set(code, token);
    await this.#install(token);
    this.#redeemed.delete(code);
  }

  async enterWith({ token, staff, pin }: { token: string; staff: string; pin: string }) {
    if (!this.keyring.peek()) await this.#install(token);
    await this.unlock(staff, pin);
    const { store, setup } = await this.#opened();
    if (store.item(TOKEN).peek() === token) return;
    // Outside a demo, a link must not be able to point a vehicle's tablet elsewhere.
    if (!setup.peek().demo) throw new Error("Dieses Gerät ist schon angemeldet.");
    // A new demo at the same address knows nothing of the old one's invented patients.
    await new Api({ token: () => token }).get("/device");
    this.#isRestarting = true;
    await this.#db.destroy();
    history.replaceState(null, "", `#${new URLSearchParams({ token, staff, pin })}`);
    location.reload();
  }

  async unlock(staff: string, pin: string) {
    const holder = this.keyring.peek()?.holders.find(({ id }) => id === staff);
    if (!holder) throw new WrongPin();
    const key = await unwrap(this.#db, holder, pin);
    const session = { key, staff: { id: holder.id, name: holder.name }, touchedAt: Date.now() };
    const [saving] = await Promise.allSettled([changeLockbox(this.#db, () => ({ session }))]);
    // With a full disk the crew must still get at its records. Their next save will raise the alarm.
    this.#isUnlockedInMemory = saving.status === "rejected";
    await this.#show({ keyring: this.keyring.peek(), session, unsent: this.unsentAtRest.peek() });
    void navigator.storage?.persist?.();
  }

  async lock() {
    const device = this.device.peek();
    await changeLockbox(this.#db, () => ({
      session: undefined,
      ...(device && { unsent: device.sync.peek().unsent }),
    }));
    this.#isUnlockedInMemory = false;
    await this.#follow();
  }

  async #install(token: string) {
    if (this.keyring.peek()) return (await this.#opened()).reenrol(token);
    const { given, items } = await fetchProvisions(new Api({ token: () => token }));
    await this.#db.exclusively("enrolment", async () => {
      if ((await readLockbox(this.#db)).keyring) throw new Error("Dieses Gerät ist schon angemeldet.");
      const dataKey = randomBytes(32);
      const [key, keyring] = await Promise.all([importKey(dataKey), keyringFor(given, dataKey)]);
      await new Store(this.#db, key).commit({
        items: [...items, put(TOKEN, token), put(DATA_KEY, [...dataKey])],
      });
      // The keyring is what makes the device an enrolled one, so it comes last.
      const session = keyring.holders.length === 0 ? { key, touchedAt: Date.now() } : undefined;
      await changeLockbox(this.#db, () => ({ keyring, session }));
      await this.#open(key);
    });
    await this.#follow();
  }

  async #follow() {
    const lockbox = await readLockbox(this.#db);
    if (!lockbox.keyring && this.keyring.peek() && this.device.peek()) return this.#rescue();
    if (this.#isUnlockedInMemory) return;
    const { session } = lockbox;
    if (session?.staff && Date.now() - session.touchedAt > LOCKS_AFTER_IDLE_MS) await this.lock();
    else await this.#show(lockbox);
  }

  async #rescue() {
    const device = this.device.peek();
    if (this.#isRestarting) return;
    this.#isRestarting = true;
    // With nothing unsent, a wiped device may as well be what somebody wanted.
    if (device && device.sync.peek().unsent > 0) {
      const { id, name } = device.staff.peek();
      const session = { key: device.store.key, staff: { id, name }, touchedAt: Date.now() };
      await writeBack(device, {
        keyring: this.keyring.peek(),
        ...(this.phase.peek() === "unlocked" && { session }),
      });
      this.#db.announce({ rescued: true });
      await device.store.idle();
    }
    location.reload();
  }

  /** If the storage cannot be read, the screen stays as it is. The next save reports the fault. */
  async #followQuietly() {
    await Promise.allSettled([this.#follow()]);
  }

  async #show({ keyring, session, unsent = 0 }: Lockbox) {
    const device = session && (await this.#open(session.key));
    batch(() => {
      if (session?.staff) device?.admit(session.staff);
      this.#touchedAt = session?.touchedAt ?? 0;
      this.keyring.value = keyring;
      this.unsentAtRest.value = unsent;
      this.phase.value = !keyring ? "unenrolled" : session?.staff ? "unlocked" : "locked";
    });
  }

  async #touch() {
    if (this.phase.peek() !== "unlocked" || Math.abs(Date.now() - this.#touchedAt) < TOUCH_NOTED_EVERY_MS)
      return;
    if (Date.now() - this.#touchedAt > LOCKS_AFTER_IDLE_MS) return this.#followQuietly();
    const touchedAt = (this.#touchedAt = Date.now());
    await Promise.allSettled([
      changeLockbox(this.#db, ({ session }) => ({ session: session && { ...session, touchedAt } })),
    ]);
  }

  #opened(): Promise<EnrolledDevice> {
    return this.#opening ?? Promise.reject(new Error("Bitte das Gerät zuerst entsperren."));
  }

  #open(key: CryptoKey): Promise<EnrolledDevice> {
    return (this.#opening ??= EnrolledDevice.open(new Store(this.#db, key), (keyring) =>
      this.#renew(keyring),
    ).then(
      (device) => {
        this.device.value = device;
        this.#keepUnsentCount(device);
        return device;
      },
      (error: unknown) => {
        this.#opening = undefined;
        throw error;
      },
    ));
  }

  /** Follows the station's staff list. */
  async #renew(keyring: Keyring) {
    const outline = (ring?: Keyring) =>
      JSON.stringify([ring?.vehicle, ring?.holders.map(({ id, name, salt }) => [id, name, salt])]);
    // Without any holder the records could never be opened again.
    if (keyring.holders.length === 0 || outline(keyring) === outline(this.keyring.peek())) return;
    await changeLockbox(this.#db, ({ session }) => ({ keyring, session: session?.staff && session }));
    this.keyring.value = keyring;
  }

  #keepUnsentCount(device: EnrolledDevice) {
    effect(() => {
      const { unsent } = device.sync.value;
      // Late, so that it does not get in the way of the entry that has changed the count.
      const timer = setTimeout(() => {
        if (unsent === this.unsentAtRest.peek()) return;
        this.unsentAtRest.value = unsent;
        void Promise.allSettled([changeLockbox(this.#db, () => ({ unsent }))]);
      }, 1000);
      return () => clearTimeout(timer);
    });
  }
}
