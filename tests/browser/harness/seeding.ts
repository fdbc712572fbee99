import { randomBytes } from "node:crypto";
import { readFile } from "node:fs/promises";
import { join } from "node:path";
import * as Automerge from "@automerge/automerge";
import { cbor } from "@automerge/automerge-repo";
import { WebSocket } from "ws";
import { REPOSITORY, type Server } from "./server.ts";

type Document = Automerge.Doc<Record<string, Automerge.ImmutableString>>;

interface MissionScript {
  units: string[];
  steps: ({ unit: string; write: Record<string, unknown> } | { sync: string } | { conflicts: string[] })[];
}

export interface SeededRecord {
  id: string;
  code: string;
  /** Each unit's scripted device, for writing more. */
  devices: Record<string, ScriptedDevice>;
}

export function randomCode(): string {
  return [...randomBytes(16)].map((byte) => "0123456789ABCDEFGHJKMNPQRSTVWXYZ"[byte % 32]).join("");
}

/** A unit's device without a browser. It is offline except during `sync`. */
export class ScriptedDevice {
  readonly server: Server;
  readonly unit: string;
  readonly code: string;
  #document: Document = Automerge.init();

  constructor(server: Server, unit: string, code: string) {
    this.server = server;
    this.unit = unit;
    this.code = code;
  }

  get entries(): {
    id: string;
    path: string;
    value: unknown;
    unit: string;
    staff: string;
    replaces: string[];
  }[] {
    return Object.entries(this.#document).map(([id, json]) => ({ id, ...JSON.parse(json.toString()) }));
  }

  /** One entry per path, replacing what this device holds for it. */
  write(values: Record<string, unknown>, entered = new Date().toISOString()): this {
    const { unit, entries } = this;
    const { staff } = this.server.unit(unit);
    const replaced = new Set(entries.flatMap((entry) => entry.replaces));
    this.#document = Automerge.change(this.#document, (root) => {
      for (const [path, value] of Object.entries(values)) {
        const replaces = entries
          .filter((old) => old.path === path && !replaced.has(old.id))
          .map(({ id }) => id);
        const json = JSON.stringify({ path, value, unit, staff, entered, replaces });
        root[randomBytes(12).toString("base64url")] = new Automerge.ImmutableString(json);
      }
    });
    return this;
  }

  /** Gets another device's entries without the server, to deliver them as its own unit. */
  takeFrom(other: ScriptedDevice): this {
    this.#document = Automerge.merge(this.#document, other.#document);
    return this;
  }

  /** Joins, and exchanges everything with the server. Gives the record's id. */
  async sync(): Promise<string> {
    const { server, unit, code } = this;
    const { id } = await server.call<{ id: string }>(unit, "POST", "/records", { code });
    const { ticket } = await server.call<{ ticket: string }>(unit, "POST", "/sync-tickets");
    const socket = new WebSocket(`${server.url.replace("http", "ws")}/sync?ticket=${ticket}`);
    const senderId = `script-${unit}`;
    let state = Automerge.initSyncState();
    await new Promise<void>((resolve, reject) => {
      const peerMetadata = { rendezvous: 1 };
      socket.on("open", () =>
        socket.send(cbor.encode({ type: "join", senderId, peerMetadata, supportedProtocolVersions: ["1"] })),
      );
      socket.on("error", reject);
      socket.on("close", () => reject(new Error("The server closed the socket.")));
      socket.on("message", (bytes: Buffer) => {
        const frame = cbor.decode<{ type: string; senderId: string; data: Uint8Array }>(bytes);
        if (frame.type === "error" || frame.type === "doc-unavailable")
          reject(new Error(JSON.stringify(frame)));
        if (frame.type !== "peer" && frame.type !== "sync") return;
        if (frame.type === "sync") {
          [this.#document, state] = Automerge.receiveSyncMessage(this.#document, state, frame.data);
          const theirs = Automerge.decodeSyncMessage(frame.data).heads.toSorted();
          if (theirs.join() === Automerge.getHeads(this.#document).toSorted().join()) return resolve();
        }
        let data;
        [state, data] = Automerge.generateSyncMessage(this.#document, state);
        if (data)
          socket.send(
            cbor.encode({ type: "sync", senderId, targetId: frame.senderId, documentId: id, data }),
          );
      });
    }).finally(() => socket.close());
    return id;
  }

  async sign() {
    const id = await this.sync();
    const body = { heads: Automerge.getHeads(this.#document), staff: this.server.unit(this.unit).staff };
    await this.server.call(this.unit, "POST", `/records/${id}/signatures`, body);
  }
}

interface SeedOptions {
  /** Every unit signs at the end, which makes the record final. */
  sign?: boolean;
  /** Stops at the script's first open conflict, with every device synced. */
  untilConflict?: boolean;
  /** Written by the first unit at the end, such as another order number for a second copy of a mission. */
  lastly?: Record<string, unknown>;
}

/** Plays a script from tests/fixtures/missions through the server. Its units' tablets then list the record. */
export async function seedMission(
  server: Server,
  name: string,
  options: SeedOptions = {},
): Promise<SeededRecord> {
  const file = join(REPOSITORY, "tests/fixtures/missions", `${name}.json`);
  const script: MissionScript = JSON.parse(await readFile(file, "utf8"));
  const code = randomCode();
  const all = script.units.map((unit) => new ScriptedDevice(server, unit, code));
  const devices = Object.fromEntries(all.map((device) => [device.unit, device]));
  for (const step of script.steps) {
    if ("write" in step) devices[step.unit]?.write(step.write, latestInstant(step.write));
    else if ("sync" in step) await devices[step.sync]?.sync();
    else if (options.untilConflict && step.conflicts.length > 0) break;
  }
  let id = "";
  for (const device of all) id = await device.sync();
  if (options.lastly) all[0]?.write(options.lastly);
  for (const device of all) await (options.sign ? device.sign() : device.sync());
  return { id, code, devices };
}

/** Scripts don't say when something was entered. The last time that a step names is close. */
function latestInstant(values: Record<string, unknown>): string | undefined {
  const instants = JSON.stringify(values).match(/\d{4}-\d\d-\d\dT[\d:]+[+-]\d\d:\d\d/g);
  return instants?.toSorted((a, b) => Date.parse(a) - Date.parse(b)).at(-1);
}
