import type { Database } from "../storage/database.ts";
import type { Keyring } from "../enrolled/keyring.ts";

/** On disk while the device is unlocked, so that a reload or a crash does not ask a gloved crew for a PIN. */
export interface Session {
  key: CryptoKey;
  /** Missing while nobody has a PIN: the key stays, because it could not be got back. */
  staff?: { id: string; name: string };
  touchedAt: number;
}

/** The unencrypted values on the device. */
export interface Lockbox {
  keyring?: Keyring;
  session?: Session;
  /** For the lock screen after a restart, when the records cannot be read. */
  unsent?: number;
}

export async function readLockbox(db: Database): Promise<Lockbox> {
  const [keyring, session, unsent] = await db.read(["access"], (tx) =>
    Promise.all(["keyring", "session", "unsent"].map((name) => tx.objectStore("access").get(name))),
  );
  return { keyring, session, unsent } as Lockbox;
}

/** `change` gets what is stored, and gives the values to set. `undefined` deletes one. */
export async function changeLockbox(db: Database, change: (stored: Lockbox) => Lockbox) {
  await db.write(["access"], async (tx) => {
    const access = tx.objectStore("access");
    const [keyring, session] = await Promise.all([access.get("keyring"), access.get("session")]);
    const values = Object.entries(change({ keyring, session } as Lockbox));
    await Promise.all(
      values.map(([name, value]) => (value === undefined ? access.delete(name) : access.put(value, name))),
    );
  });
  db.announce({ session: true });
}
