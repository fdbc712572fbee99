import { batch, computed, signal } from "@preact/signals";
import { ApiError, Unreachable } from "../../api/index.ts";

/** Stands for the device itself among the ids of records. */
export const DEVICE = "";

/** Every entry brings a notice. One look at the record does for a burst of them. */
const GATHER_MS = 40;
const FIRST_RETRY_MS = 1000;
const LONGEST_RETRY_MS = 60_000;

/** Decides when to talk to the server's routes: one errand at a time, and again after a failure. */
export class Courier {
  /** The last failure that was not the network's, by errand. */
  readonly failures = signal<ReadonlyMap<string, unknown>>(new Map());
  readonly #unfinished = signal<ReadonlySet<string>>(new Set());
  /** Whether nothing is left to ask or tell the server. */
  readonly isIdle = computed(() => this.#unfinished.value.size === 0);
  readonly #due = new Set<string>();
  readonly #retries = new Map<string, { count: number; timer: ReturnType<typeof setTimeout> }>();
  readonly #run: (errand: string) => Promise<void>;
  readonly #isConnected: () => boolean;
  #isOut = false;

  constructor(run: (errand: string) => Promise<void>, isConnected: () => boolean) {
    this.#run = run;
    this.#isConnected = isConnected;
  }

  call(errand: string) {
    this.#due.add(errand);
    if (!this.#unfinished.peek().has(errand))
      this.#unfinished.value = new Set([...this.#unfinished.peek(), errand]);
    if (this.#isOut) return;
    this.#isOut = true;
    setTimeout(() => void this.#makeRound(), GATHER_MS);
  }

  async #makeRound() {
    while (this.#due.size > 0 && this.#isConnected()) {
      // The device's errand must see the server's list before the others have changed it.
      const [errand = DEVICE] = this.#due.has(DEVICE) ? [] : this.#due;
      this.#due.delete(errand);
      await this.#attempt(errand);
    }
    this.#isOut = false;
  }

  async #attempt(errand: string) {
    const { count = 0, timer } = this.#retries.get(errand) ?? {};
    clearTimeout(timer);
    try {
      await this.#run(errand);
      this.#retries.delete(errand);
      const others = [...this.#unfinished.peek()].filter((other) => other !== errand);
      batch(() => {
        this.#noteFailure(errand, undefined);
        if (!this.#due.has(errand)) this.#unfinished.value = new Set(others);
      });
    } catch (error) {
      const pause = Math.min(FIRST_RETRY_MS * 2 ** count, LONGEST_RETRY_MS);
      this.#retries.set(errand, { count: count + 1, timer: setTimeout(() => this.call(errand), pause) });
      this.#noteFailure(errand, error instanceof Unreachable ? undefined : error);
    }
  }

  #noteFailure(errand: string, error: unknown) {
    if (error === undefined && !this.failures.peek().has(errand)) return;
    const others = [...this.failures.peek()].filter(([other]) => other !== errand);
    this.failures.value = new Map(error === undefined ? others : [...others, [errand, error]]);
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
