import { decode, encode } from "cborg";
import { Api, ApiError } from "../../api/index.ts";
import { randomId } from "../storage/sealing.ts";

export interface Frame {
  type: string;
  senderId?: string;
  documentId?: string;
  data?: Uint8Array;
  code?: string;
}

interface Listener {
  opened(): void;
  closed(): void;
  unauthorized(): void;
  received(frame: Frame): void;
}

const PING_EVERY_MS = 10_000;
const ANSWER_WITHIN_MS = 10_000;
const ANSWER_AFTER_WAKE_MS = 2500;
const FIRST_CONNECT_WITHIN_MS = 5000;
const LONGEST_CONNECT_MS = 30_000;
const FIRST_RETRY_MS = 300;
const LONGEST_RETRY_MS = 15_000;

type Timer = ReturnType<typeof setTimeout>;

/** A connection in automerge-repo's protocol that notices its own death, and comes back. */
export class SyncSocket {
  readonly #listener: Listener;
  readonly #ownId = `crew-${randomId()}`;
  #token: string | undefined;
  /** Identifies the current attempt, from asking for its ticket until it has ended. */
  #attempt: AbortController | undefined;
  #socket: WebSocket | undefined;
  #serverId: string | undefined;
  #failures = 0;
  /** A long frame on a slow link looks like silence, so each time-out doubles the next wait. */
  #silences = 0;
  #next: Timer | undefined;
  #deadline: Timer | undefined;

  constructor(listener: Listener) {
    this.#listener = listener;
  }

  get isOpen(): boolean {
    return this.#serverId !== undefined;
  }

  use(token: string | undefined) {
    if (token === this.#token) return;
    this.#token = token;
    this.#connectNow();
  }

  wake() {
    if (this.isOpen) this.#ping(ANSWER_AFTER_WAKE_MS);
    else this.#connectNow();
  }

  /** Ends this connection and, after a pause, makes a new one. */
  restart() {
    this.#close();
    if (!this.#token) return;
    const pause = Math.min(FIRST_RETRY_MS * 2 ** this.#failures++, LONGEST_RETRY_MS);
    // A whole fleet must not return to a restarted server in the same instant.
    this.#next = setTimeout(() => void this.#connect(), pause * (0.5 + Math.random() / 2));
  }

  sendSync(documentId: string, data: Uint8Array) {
    if (this.isOpen) this.#send({ type: "sync", targetId: this.#serverId, documentId, data });
  }

  /** The connection has been of use, so the next retry need not wait long. */
  proved() {
    this.#failures = 0;
  }

  #connectNow() {
    this.#close();
    this.#failures = 0;
    void this.#connect();
  }

  async #connect() {
    const token = this.#token;
    if (!token) return;
    const { signal } = (this.#attempt = new AbortController());
    // The browser may pick a kept connection that has died too. Only repeated silence points to a slow link.
    this.#expectAnswer(Math.min(FIRST_CONNECT_WITHIN_MS * 1.5 ** this.#failures, LONGEST_CONNECT_MS));
    try {
      const api = new Api({ token: () => token });
      const { ticket } = await api.request<{ ticket: string }>("POST", "/sync-tickets", { signal });
      if (!signal.aborted) this.#open(ticket, signal);
    } catch (error) {
      if (signal.aborted) return;
      if (error instanceof ApiError && error.status === 401) this.#listener.unauthorized();
      this.restart();
    }
  }

  #open(ticket: string, signal: AbortSignal) {
    const socket = new WebSocket(
      `${location.origin.replace("http", "ws")}/sync?ticket=${encodeURIComponent(ticket)}`,
    );
    socket.binaryType = "arraybuffer";
    const join = { type: "join", peerMetadata: { rendezvous: 1 }, supportedProtocolVersions: ["1"] };
    socket.addEventListener("open", () => this.#send(join), { signal });
    socket.addEventListener("close", () => this.restart(), { signal });
    socket.addEventListener("message", (event: MessageEvent<ArrayBuffer>) => this.#receive(event.data), {
      signal,
    });
    this.#socket = socket;
  }

  #receive(bytes: ArrayBuffer) {
    let frame: Frame;
    try {
      frame = decode(new Uint8Array(bytes)) as Frame;
    } catch {
      // After a lost frame the two sync states disagree for ever.
      return this.restart();
    }
    clearTimeout(this.#deadline);
    clearTimeout(this.#next);
    this.#next = setTimeout(() => this.#ping(ANSWER_WITHIN_MS), PING_EVERY_MS);
    if (frame.type === "pong") {
      this.#silences = 0;
      this.proved();
    } else if (frame.type === "peer") {
      this.#serverId = frame.senderId;
      this.#listener.opened();
    } else this.#listener.received(frame);
  }

  #ping(answerWithinMs: number) {
    this.#send({ type: "ping" });
    this.#expectAnswer(answerWithinMs);
  }

  #expectAnswer(withinMs: number) {
    clearTimeout(this.#deadline);
    const patience = this.isOpen ? withinMs * 2 ** Math.min(this.#silences, 4) : withinMs;
    this.#deadline = setTimeout(() => {
      if (this.isOpen) this.#silences++;
      this.restart();
    }, patience);
  }

  #send(frame: Record<string, unknown>) {
    this.#socket?.send(encode({ ...frame, senderId: this.#ownId }) as Uint8Array<ArrayBuffer>);
  }

  #close() {
    const wasOpen = this.isOpen;
    clearTimeout(this.#next);
    clearTimeout(this.#deadline);
    this.#attempt?.abort();
    this.#socket?.close();
    this.#socket = this.#serverId = undefined;
    if (wasOpen) this.#listener.closed();
  }
}
