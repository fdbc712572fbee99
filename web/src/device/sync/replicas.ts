import type { Database } from "../storage/database.ts";
import type { Report } from "./messages.ts";
import { Replica, Superseded } from "./replica.ts";
import { SyncSocket, type Frame } from "./socket.ts";

const RETRY_MS = 3000;

/** The work that is waiting for one document. It is done in order, one round at a time. */
interface Lane {
  readonly id: string;
  replica?: Replica;
  inbox: Uint8Array[];
  /** The connection that the replica's sync state belongs to. */
  connection?: symbol;
  /** The server lets only members sync. */
  admitted?: boolean;
  refused?: boolean;
  /** The server takes no more of it on this connection. */
  halted?: boolean;
  failed?: boolean;
  due?: boolean;
  running?: boolean;
}

/** Keeps the documents on disk and those on the server in step. Every tab has its own. */
export class Replicas {
  readonly socket: SyncSocket;
  readonly #db: Database;
  readonly #key: CryptoKey;
  readonly #report: (report: Report) => void;
  readonly #engine: () => Promise<void>;
  readonly #lanes = new Map<string, Lane>();
  #connection: symbol | undefined;

  constructor(db: Database, key: CryptoKey, engine: () => Promise<void>, report: (report: Report) => void) {
    this.#db = db;
    this.#key = key;
    this.#engine = engine;
    this.#report = report;
    this.socket = new SyncSocket({
      opened: () => this.#connectionChanged(Symbol()),
      closed: () => this.#connectionChanged(undefined),
      unauthorized: () => report({ type: "unauthorized" }),
      received: (frame) => this.#receive(frame),
    });
    db.listen(({ documents = [] }) => documents.forEach((id) => this.#schedule(this.#lanes.get(id))));
  }

  plan(documents: readonly string[], admitted: readonly string[]) {
    for (const lane of this.#lanes.values()) {
      if (documents.includes(lane.id)) continue;
      this.#lanes.delete(lane.id);
      if (!lane.running) lane.replica?.free();
      this.#report({ type: "caught-up", document: lane.id, caughtUp: false });
      this.#report({ type: "trouble", document: lane.id });
    }
    for (const id of documents) {
      const lane: Lane = this.#lanes.get(id) ?? { id, inbox: [] };
      if (lane.admitted === admitted.includes(id)) continue;
      lane.admitted = admitted.includes(id);
      lane.halted = false;
      this.#lanes.set(id, lane);
      this.#schedule(lane);
    }
  }

  wake() {
    this.socket.wake();
    for (const lane of this.#lanes.values()) this.#schedule(lane);
  }

  #connectionChanged(connection: symbol | undefined) {
    this.#connection = connection;
    this.#report({ type: connection ? "connected" : "disconnected" });
    for (const lane of this.#lanes.values()) {
      lane.inbox = [];
      lane.halted = false;
      if (connection) this.#schedule(lane);
    }
  }

  #receive({ type, documentId: document, data, code }: Frame) {
    const lane = document === undefined ? undefined : this.#lanes.get(document);
    if (type === "notice") this.#report({ type: "notice", document });
    else if (type === "error" && code !== "change-refused") {
      if (lane) lane.halted = true;
      this.#report({ type: "trouble", document, code });
    } else if (!lane) return;
    else if (type === "doc-unavailable") {
      // Once the unit is admitted, the server begins a new exchange.
      lane.halted = true;
      lane.connection = undefined;
      this.#report({ type: "unavailable", document: lane.id });
    } else if (type === "sync" && data) {
      lane.halted = false;
      lane.inbox.push(data);
      this.#schedule(lane);
    } else if (type === "error") {
      lane.refused = true;
      this.socket.proved();
      // Frames that are still under way would be refused too, and each would blame another entry.
      this.socket.restart();
      this.#schedule(lane);
    }
  }

  #schedule(lane: Lane | undefined) {
    if (!lane) return;
    lane.due = true;
    if (!lane.running) void this.#run(lane);
  }

  async #run(lane: Lane) {
    lane.running = true;
    while (lane.due && this.#lanes.get(lane.id) === lane) {
      lane.due = false;
      try {
        await this.#round(lane);
      } catch (error) {
        this.#abandon(lane, error);
      }
    }
    lane.running = false;
    if (this.#lanes.get(lane.id) !== lane) lane.replica?.free();
  }

  async #round(lane: Lane) {
    await this.#engine();
    const replica = (lane.replica ??= new Replica(this.#db, this.#key, lane.id));
    if (lane.refused) {
      await replica.startOver();
      lane.due = true;
      throw new Superseded();
    }
    const connection = lane.admitted ? this.#connection : undefined;
    if (lane.connection !== connection) replica.forgetServer();
    lane.connection = connection;
    await replica.advance(lane.inbox.splice(0));
    if (lane.failed) this.#report({ type: "trouble", document: lane.id });
    lane.failed = false;
    if (connection && connection === this.#connection && !lane.halted) {
      const message = replica.nextMessage();
      if (message) this.socket.sendSync(lane.id, message);
      else if (replica.isConfirmed) this.#confirmed(lane);
      this.#report({ type: "caught-up", document: lane.id, caughtUp: replica.isCaughtUp });
    }
    await replica.tidy();
  }

  #confirmed(lane: Lane) {
    this.#report({ type: "trouble", document: lane.id });
    if (
      [...this.#lanes.values()].every(
        ({ replica, halted, admitted }) => !admitted || halted || replica?.isConfirmed,
      )
    ) {
      this.socket.proved();
      this.#report({ type: "trouble" });
    }
  }

  /** Goes back to what is on disk. The server must then forget what it thinks that we have. */
  #abandon(lane: Lane, error: unknown) {
    const hadExchanged = lane.connection !== undefined && lane.connection === this.#connection;
    const wasLoaded = lane.replica?.isLoaded;
    lane.replica?.free();
    lane.replica = lane.connection = undefined;
    lane.inbox = [];
    this.#report({ type: "caught-up", document: lane.id, caughtUp: false });
    if (error instanceof Superseded) {
      lane.refused = false;
      // A document that is not on disk yet is announced when it is.
      if (!wasLoaded) return;
    } else {
      lane.failed = true;
      this.#report({
        type: "trouble",
        document: lane.id,
        code: error instanceof DOMException ? "storage" : "engine",
      });
      setTimeout(() => this.#schedule(lane), RETRY_MS);
    }
    if (hadExchanged && wasLoaded) this.socket.restart();
  }
}
