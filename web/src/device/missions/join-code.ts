import { randomBytes } from "../storage/sealing.ts";

const CROCKFORD = "0123456789ABCDEFGHJKMNPQRSTVWXYZ";
const BASE58 = "123456789ABCDEFGHJKLMNPQRSTUVWXYZabcdefghijkmnopqrstuvwxyz";
const LENGTH = 16;

export function newCode(): string {
  return Array.from(randomBytes(LENGTH), (byte) => CROCKFORD[byte % CROCKFORD.length]).join("");
}

/** In groups of four, as people read it out. */
export function grouped(code: string): string {
  return code.replace(/.{4}(?=.)/g, "$&-");
}

/** The fragment never reaches a server, or its log. */
export function joinLink(code: string): string {
  return `${location.origin}/#join=${code}`;
}

/** Reads a code as people type it (any case, spaces and dashes, O for 0, I or L for 1), or the link in a QR code. */
export function readCode(text: string): { code: string } | { error: string } {
  const linked = /#join=([^&\s]*)/.exec(text)?.[1];
  if (linked === undefined && text.includes("://"))
    return { error: "Das ist kein Einsatzcode von Rendezvous." };
  const code = (linked ?? text)
    .replace(/[\s\u200b\u2010-\u2015-]/g, "")
    .toUpperCase()
    .replaceAll("O", "0")
    .replace(/[IL]/g, "1");
  const stranger = [...code].find((character) => !CROCKFORD.includes(character));
  if (stranger) return { error: `„${stranger}“ kommt in einem Einsatzcode nicht vor.` };
  if (code.length !== LENGTH)
    return { error: `Ein Einsatzcode hat ${LENGTH} Zeichen, dieser hat ${code.length}.` };
  return { code };
}

async function sha256(bytes: Uint8Array<ArrayBuffer>): Promise<Uint8Array<ArrayBuffer>> {
  return new Uint8Array(await crypto.subtle.digest("SHA-256", bytes));
}

/** The first 16 bytes of the code's SHA-256, in automerge-repo's bs58check spelling. */
export async function documentIdOf(code: string): Promise<string> {
  const id = (await sha256(new TextEncoder().encode(code))).slice(0, 16);
  const checked = [...id, ...(await sha256(await sha256(id))).slice(0, 4)];
  let spelled = "";
  for (let rest = checked.reduce((sum, byte) => (sum << 8n) | BigInt(byte), 0n); rest > 0n; rest /= 58n) {
    spelled = BASE58[Number(rest % 58n)] + spelled;
  }
  return "1".repeat(checked.findIndex((byte) => byte !== 0)) + spelled;
}
