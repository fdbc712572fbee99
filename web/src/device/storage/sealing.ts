/** A 12-byte nonce, then AES-256-GCM ciphertext and tag. */
export type Sealed = Uint8Array<ArrayBuffer>;

const NONCE_BYTES = 12;
const encoder = new TextEncoder();
const decoder = new TextDecoder();

export function randomBytes(length: number): Uint8Array<ArrayBuffer> {
  return crypto.getRandomValues(new Uint8Array(length));
}

/** 96 random bits in the characters that an entry id may have. */
export function randomId(): string {
  return btoa(String.fromCharCode(...randomBytes(12)))
    .replaceAll("+", "-")
    .replaceAll("/", "_");
}

/** Scripts can use the key, but never read it. */
export function importKey(raw: BufferSource): Promise<CryptoKey> {
  return crypto.subtle.importKey("raw", raw, "AES-GCM", false, ["encrypt", "decrypt"]);
}

/** `place` is authenticated too, so that one patient's rows cannot be passed off as another's. */
export async function seal(key: CryptoKey, place: string, plain: Uint8Array): Promise<Sealed> {
  const iv = randomBytes(NONCE_BYTES);
  const method = { name: "AES-GCM", iv, additionalData: encoder.encode(place) };
  const cipher = new Uint8Array(await crypto.subtle.encrypt(method, key, plain as Uint8Array<ArrayBuffer>));
  const sealed = new Uint8Array(NONCE_BYTES + cipher.length);
  sealed.set(iv);
  sealed.set(cipher, NONCE_BYTES);
  return sealed;
}

export async function unseal(
  key: CryptoKey,
  place: string,
  sealed: Sealed,
): Promise<Uint8Array<ArrayBuffer>> {
  const method = {
    name: "AES-GCM",
    iv: sealed.subarray(0, NONCE_BYTES),
    additionalData: encoder.encode(place),
  };
  return new Uint8Array(await crypto.subtle.decrypt(method, key, sealed.subarray(NONCE_BYTES)));
}

export function sealJson(key: CryptoKey, place: string, value: unknown): Promise<Sealed> {
  return seal(key, place, encoder.encode(JSON.stringify(value)));
}

export async function unsealJson<T>(key: CryptoKey, place: string, sealed: Sealed): Promise<T> {
  return JSON.parse(decoder.decode(await unseal(key, place, sealed))) as T;
}
