import type { CrewMember } from "../../generated/CrewMember.ts";
import type { Database } from "../storage/database.ts";
import { importKey, seal, unseal, type Sealed } from "../storage/sealing.ts";

/** The data key, encrypted with one person's PIN. */
export interface Keyholder {
  id: string;
  name: string;
  salt: string;
  iterations: number;
  wrapped: Sealed;
}

/** What the lock screen needs. It is stored unencrypted. */
export interface Keyring {
  vehicle: string;
  demo: boolean;
  holders: Keyholder[];
}

interface Guesses {
  wrong: number;
  lastAt: number;
}

const FREE_GUESSES = 5;
const FIRST_WAIT_MS = 30_000;
const LONGEST_WAIT_MS = 15 * 60_000;

export class WrongPin extends Error {
  constructor() {
    super("Die PIN stimmt nicht.");
  }
}

export class TooManyGuesses extends Error {
  constructor(waitMs: number) {
    const wait =
      waitMs > 90_000 ? `${Math.ceil(waitMs / 60_000)} Minuten` : `${Math.ceil(waitMs / 1000)} Sekunden`;
    super(`Zu viele Versuche. Bitte ${wait} warten, oder jemand anderes entsperrt.`);
  }
}

const fromHex = (hex: string) => Uint8Array.from(hex.match(/../g) ?? [], (pair) => parseInt(pair, 16));

/** Wraps the data key for everybody with a PIN. The keys derived from the PINs are not kept. */
export async function holdersFor(staff: readonly CrewMember[], dataKey: Uint8Array): Promise<Keyholder[]> {
  const holders = staff.flatMap(({ id, name, pin }) => (pin ? [{ id, name, ...pin }] : []));
  return Promise.all(
    holders.map(async ({ key, ...holder }) => ({
      ...holder,
      wrapped: await seal(await importKey(fromHex(key)), `keyring/${holder.id}`, dataKey),
    })),
  );
}

/** Needs no network. Guesses are counted per person, so that a colleague can still unlock. */
export function unwrap(db: Database, holder: Keyholder, pin: string): Promise<CryptoKey> {
  const name = `guesses/${holder.id}`;
  return db.exclusively("guesses", async () => {
    const stored = await db.read(["access"], (tx) => tx.objectStore("access").get(name));
    const { wrong = 0, lastAt = 0 } = (stored ?? {}) as Partial<Guesses>;
    const wait =
      wrong < FREE_GUESSES ? 0 : Math.min(FIRST_WAIT_MS * 2 ** (wrong - FREE_GUESSES), LONGEST_WAIT_MS);
    // Either way round, so that a clock that was set back does not lock anybody out for days.
    const waited = Math.abs(Date.now() - lastAt);
    if (waited < wait) throw new TooManyGuesses(wait - waited);

    // Counted first, so that closing the tab does not undo a guess. A full disk must not keep the right PIN out.
    const guesses: Guesses = { wrong: wrong + 1, lastAt: Date.now() };
    await Promise.allSettled([db.write(["access"], (tx) => tx.objectStore("access").put(guesses, name))]);
    const dataKey = await open(holder, pin);
    await Promise.allSettled([db.write(["access"], (tx) => tx.objectStore("access").delete(name))]);
    return dataKey;
  });
}

async function open({ id, salt, iterations, wrapped }: Keyholder, pin: string): Promise<CryptoKey> {
  const secret = await crypto.subtle.importKey("raw", new TextEncoder().encode(pin), "PBKDF2", false, [
    "deriveBits",
  ]);
  const method = { name: "PBKDF2", hash: "SHA-256", salt: fromHex(salt), iterations };
  const pinKey = await importKey(await crypto.subtle.deriveBits(method, secret, 256));
  try {
    return await importKey(await unseal(pinKey, `keyring/${id}`, wrapped));
  } catch {
    throw new WrongPin();
  }
}
