import { batch, signal } from "@preact/signals";
import type { Store } from "../storage/store.ts";
import type { Order, Report } from "./messages.ts";

const RESTART_MS = 3000;

/** The page's side of its sync worker. */
export class WorkerLink {
  readonly connected = signal(false);
  /** Documents of which the device has all that the server has, as found on this connection. */
  readonly caughtUp = signal<ReadonlySet<string>>(new Set());
  /** Error codes by document. The key "" is the connection's. */
  readonly troubles = signal<ReadonlyMap<string, string>>(new Map());
  readonly #store: Store;
  readonly #listener: (report: Report) => Promise<void> | void;
  #reports: Promise<void> = Promise.resolve();
  #worker: Worker | undefined;
  #plan: Order = { type: "plan", token: undefined, documents: [], admitted: [] };

  constructor(store: Store, listener: (report: Report) => Promise<void> | void) {
    this.#store = store;
    this.#listener = listener;
  }

  start() {
    const worker = new Worker(new URL("./worker.ts", import.meta.url), { type: "module" });
    worker.addEventListener("message", ({ data }: MessageEvent<Report>) => this.#receive(data));
    worker.addEventListener(
      "error",
      () => {
        // All that matters is on disk, so a new worker can go on where this one died.
        worker.terminate();
        this.#receive({ type: "disconnected" });
        setTimeout(() => this.start(), RESTART_MS);
      },
      { once: true },
    );
    this.#worker = worker;
    this.#send({ type: "start", database: this.#store.db.name, key: this.#store.key });
    this.#send(this.#plan);
  }

  plan(token: string | undefined, documents: string[], admitted: string[]) {
    const plan: Order = { type: "plan", token, documents, admitted };
    if (JSON.stringify(plan) === JSON.stringify(this.#plan)) return;
    this.#plan = plan;
    this.#send(plan);
  }

  wake() {
    this.#send({ type: "wake" });
  }

  #send(order: Order) {
    this.#worker?.postMessage(order);
  }

  /** In order, and each only after the listener has read what the worker saved before it reported. */
  #receive(report: Report) {
    const handle = async () => {
      await this.#listener(report);
      batch(() => {
        if (report.type === "connected" || report.type === "disconnected") {
          this.connected.value = report.type === "connected";
          this.caughtUp.value = new Set();
        } else if (report.type === "caught-up") this.#noteCaughtUp(report.document, report.caughtUp);
        else if (report.type === "trouble") this.#noteTrouble(report.document ?? "", report.code);
      });
    };
    this.#reports = this.#reports.then(handle, handle);
  }

  #noteCaughtUp(document: string, isCaughtUp: boolean) {
    const others = [...this.caughtUp.peek()].filter((id) => id !== document);
    if (this.caughtUp.peek().has(document) === isCaughtUp) return;
    this.caughtUp.value = new Set(isCaughtUp ? [...others, document] : others);
  }

  #noteTrouble(key: string, code: string | undefined) {
    if (this.troubles.peek().get(key) === code) return;
    const others = [...this.troubles.peek()].filter(([other]) => other !== key);
    this.troubles.value = new Map(code === undefined ? others : [...others, [key, code]]);
  }
}
