import { batch, computed, signal } from "@preact/signals";
import { ApiError, Unreachable } from "../../api/index.ts";

/** Stands for the device itself among the ids of records. */
export const DEVICE = "";

/** Notices and entries come in bursts. One look at the record does for each burst. */
const GATHER_MS = 40;
const FIRST_RETRY_MS = 1000;
const LONGEST_RETRY_MS = 60_000;

/** Decides when to talk to the server's routes: about one subject (a record, or the device) at a time, and again after a failure. */
export class RequestQueue {
  /** The last failure that was not the network's, by subject. */
  readonly failures = signal<ReadonlyMap<string, unknown>>(new Map());
  readonly #unfinished = signal<ReadonlySet<string>>(new Set());
  /** Whether nothing is left to ask or tell the server. */
  readonly isIdle = computed(() => this.#unfinished.value.size === 0);
  readonly #due = new Set<string>();
  readonly #retries = new Map<string, { count: number; timer: ReturnType<typeof setTimeout> }>();
  readonly #run: (subject: string) => Promise<void>;
  readonly #isConnected: () => boolean;
  #isRunning = false;

  constructor(run: (subject: string) => Promise<void>, isConnected: () => boolean) {
    this.#run = run;
    this.#isConnected = isConnected;
  }

  schedule(subject: string) {
    this.#due.add(subject);
    if (!this.#unfinished.peek().has(subject))
      this.#unfinished.value = new Set([...this.#unfinished.peek(), subject]);
    if (this.#isRunning) return;
    this.#isRunning = true;
    setTimeout(() => void this.#makeRound(), GATHER_MS);
  }

  async #makeRound() {
    while (this.#due.size > 0 && this.#isConnected()) {
      // The device must see the server's list before the records' requests have changed it.
      const [subject = DEVICE] = this.#due.has(DEVICE) ? [] : this.#due;
      this.#due.delete(subject);
      await this.#attempt(subject);
    }
    this.#isRunning = false;
  }

  async #attempt(subject: string) {
    const { count = 0, timer } = this.#retries.get(subject) ?? {};
    clearTimeout(timer);
    try {
      await this.#run(subject);
      this.#retries.delete(subject);
      const others = [...this.#unfinished.peek()].filter((other) => other !== subject);
      batch(() => {
        this.#noteFailure(subject, undefined);
        if (!this.#due.has(subject)) this.#unfinished.value = new Set(others);
      });
    } catch (error) {
      const pause = Math.min(FIRST_RETRY_MS * 2 ** count, LONGEST_RETRY_MS);
      this.#retries.set(subject, {
        count: count + 1,
        timer: setTimeout(() => this.schedule(subject), pause),
      });
      this.#noteFailure(subject, error instanceof Unreachable ? undefined : error);
    }
  }

  #noteFailure(subject: string, error: unknown) {
    if (error === undefined && !this.failures.peek().has(subject)) return;
    const others = [...this.failures.peek()].filter(([other]) => other !== subject);
    this.failures.value = new Map(error === undefined ? others : [...others, [subject, error]]);
  }
}

/** The server has understood the request, and asking again would get the same answer. */
export function isRefusal(error: unknown): error is ApiError {
  return error instanceof ApiError && error.status < 500 && ![401, 408, 429].includes(error.status);
}

/** Why the server turned the request down for good. Any other failure is thrown, to be retried. */
export async function refusalOf(request: Promise<unknown>): Promise<string | undefined> {
  try {
    await request;
    return undefined;
  } catch (error) {
    if (!isRefusal(error)) throw error;
    return error.message;
  }
}
