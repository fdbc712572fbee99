import * as Automerge from "@automerge/automerge";
import { Repo, stringifyAutomergeUrl, parseAutomergeUrl } from "@automerge/automerge-repo";
import type { BinaryDocumentId, DocHandle, DocumentId } from "@automerge/automerge-repo";
import { WebSocketClientAdapter } from "@automerge/automerge-repo-network-websocket";
import { createHash, randomBytes } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";

import type { Server } from "../browser/harness/server.ts";

export type Entries = Record<string, Automerge.ImmutableString>;

interface Entry {
  path: string;
  replaces: string[];
}

export function newCode(): string {
  return Array.from(randomBytes(16), (byte) => "0123456789ABCDEFGHJKMNPQRSTVWXYZ"[byte % 32]).join("");
}

export function documentIdOf(code: string): DocumentId {
  const bytes = new Uint8Array(createHash("sha256").update(code).digest().subarray(0, 16));
  return parseAutomergeUrl(stringifyAutomergeUrl(bytes as BinaryDocumentId)).documentId;
}

export async function until(what: string, holds: () => boolean | Promise<boolean>) {
  const deadline = Date.now() + 60_000;
  const poll = async (): Promise<void> => {
    if (await holds()) return;
    if (Date.now() > deadline) throw new Error(`Gave up waiting until ${what}.`);
    return sleep(20).then(poll);
  };
  await poll();
}

/** A crew's device made of automerge-repo as it is published. It shares no code with our app. */
export class StockDevice {
  readonly repo = new Repo({ network: [] });
  readonly unit: string;
  readonly #server: Server;
  #adapter: WebSocketClientAdapter | undefined;

  constructor(server: Server, unit: string) {
    this.#server = server;
    this.unit = unit;
  }

  /** Works offline. */
  open(code: string): DocHandle<Entries> {
    const handle = this.repo.import<Entries>(Automerge.save(Automerge.init()), { docId: documentIdOf(code) });
    // Importing makes a handle ready only if the document has changes.
    handle.doneLoading();
    return handle;
  }

  write(handle: DocHandle<Entries>, values: Record<string, unknown>) {
    const held = Object.entries(handle.doc()).map(
      ([id, json]) => [id, JSON.parse(String(json)) as Entry] as const,
    );
    const replaced = new Set(held.flatMap(([, entry]) => entry.replaces));
    const { staff } = this.#server.unit(this.unit);
    for (const [path, value] of Object.entries(values)) {
      const replaces = held
        .filter(([id, entry]) => entry.path === path && !replaced.has(id))
        .map(([id]) => id);
      const entry = { path, value, unit: this.unit, staff, entered: new Date().toISOString(), replaces };
      handle.change((entries) => {
        entries[randomBytes(12).toString("base64url")] = new Automerge.ImmutableString(JSON.stringify(entry));
      });
    }
  }

  join(code: string) {
    return this.#server.call(this.unit, "POST", "/records", { code });
  }

  /** With `retryMs` the adapter reconnects by itself, to the same address. */
  async connect(retryMs = 3_600_000) {
    const { ticket } = await this.#server.call<{ ticket: string }>(this.unit, "POST", "/sync-tickets");
    this.#adapter = new WebSocketClientAdapter(
      `${this.#server.url.replace("http", "ws")}/sync?ticket=${ticket}`,
      retryMs,
    );
    this.repo.networkSubsystem.addNetworkAdapter(this.#adapter);
    await until("the server has answered", () => this.repo.peers.length > 0);
  }

  disconnect() {
    if (this.#adapter) this.repo.networkSubsystem.removeNetworkAdapter(this.#adapter);
    this.#adapter = undefined;
  }

  /** Waits until the server's heads are the handle's. */
  synced(handle: DocHandle<Entries>) {
    return until(`${this.unit} is in sync`, async () => {
      const { heads } = await this.#server.call<{ heads: string[] }>(
        this.unit,
        "GET",
        `/records/${handle.documentId}`,
      );
      return heads.toSorted().join() === Automerge.getHeads(handle.doc()).toSorted().join();
    });
  }

  sign(handle: DocHandle<Entries>) {
    const body = { heads: Automerge.getHeads(handle.doc()), staff: this.#server.unit(this.unit).staff };
    return this.#server.call(this.unit, "POST", `/records/${handle.documentId}/signatures`, body);
  }
}
