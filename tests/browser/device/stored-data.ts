import type { Page } from "playwright-core";

/** A device's IndexedDB as JSON. Bytes are `{ base64 }`, and a CryptoKey is `{ cryptoKey: true }`. */
export interface StoredData {
  version: number;
  stores: {
    name: string;
    autoIncrement: boolean;
    indexes: { name: string; keyPath: string }[];
    rows: [key: string | number, value: unknown][];
  }[];
}

// These run in the page, as text: the test runner's compiler would add calls to helpers that a page lacks.
const READ = `(async () => {
  const done = (request) => new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });
  const db = await done(indexedDB.open("rendezvous"));
  const tx = db.transaction([...db.objectStoreNames]);
  const stores = await Promise.all([...db.objectStoreNames].map(async (name) => {
    const store = tx.objectStore(name);
    const indexes = [...store.indexNames].map((name) => ({ name, keyPath: store.index(name).keyPath }));
    const [keys, values] = await Promise.all([done(store.getAllKeys()), done(store.getAll())]);
    return { name, autoIncrement: store.autoIncrement, indexes, rows: keys.map((key, at) => [key, values[at]]) };
  }));
  db.close();
  return JSON.stringify({ version: db.version, stores }, (_, value) =>
    value instanceof Uint8Array ? { base64: btoa(Array.from(value, (byte) => String.fromCharCode(byte)).join("")) }
    : value instanceof CryptoKey ? { cryptoKey: true } : value);
})()`;

const WRITE = `(json) => new Promise((resolve, reject) => {
  const { version, stores } = JSON.parse(json, (_, value) =>
    value?.base64 === undefined ? value : Uint8Array.from(atob(value.base64), (byte) => byte.charCodeAt(0)));
  const request = indexedDB.open("rendezvous", version);
  request.onupgradeneeded = () => {
    for (const { name, autoIncrement, indexes, rows } of stores) {
      const store = request.result.createObjectStore(name, { autoIncrement });
      for (const index of indexes) store.createIndex(index.name, index.keyPath);
      for (const [key, value] of rows) store.put(value, key);
    }
  };
  request.onsuccess = () => resolve(request.result.close());
  request.onerror = () => reject(request.error);
})`;

export async function readStoredData(page: Page): Promise<StoredData> {
  return JSON.parse(await page.evaluate<string>(READ));
}

/** For a page of the server's origin on which the app has not run. */
export async function writeStoredData(page: Page, data: StoredData) {
  await page.evaluate(`(${WRITE})(${JSON.stringify(JSON.stringify(data))})`);
}

/** All that somebody who copies the storage can read, with the bytes taken as text. */
export function readableText(data: StoredData): string {
  return JSON.stringify(data, (name, value) =>
    name === "base64" ? Buffer.from(value, "base64").toString() : value,
  );
}
