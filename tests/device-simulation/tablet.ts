import type { Browser, Page } from "playwright-core";
import type { UnitAccess } from "../browser/harness/server.ts";
import type { Link } from "./link.ts";
import type { Crew } from "./page.ts";

/** Runs in the page and in its worker. While `failing` is set, every write to IndexedDB fails as on a full disk. */
const FAILING_DISK = `(failing) => {
  if (!("failedSaves" in globalThis)) {
    globalThis.failedSaves = 0;
    for (const name of ["add", "put"]) {
      const write = IDBObjectStore.prototype[name];
      IDBObjectStore.prototype[name] = function (...given) {
        if (!globalThis.failing) return write.apply(this, given);
        globalThis.failedSaves++;
        throw new DOMException("planted", "QuotaExceededError");
      };
    }
  }
  globalThis.failing = failing;
  const count = globalThis.failedSaves;
  globalThis.failedSaves = 0;
  return count;
}`;

/** A browser of its own, with real IndexedDB, workers and websockets. */
export class SimulatedTablet {
  readonly unit: string;
  readonly link: Link;
  /** What the app has called saved, in that order. */
  readonly saved: string[] = [];
  readonly errors: Error[] = [];
  isDiskFailing = false;
  #page!: Page;
  #open!: () => Promise<string>;

  constructor(unit: string, link: Link) {
    this.unit = unit;
    this.link = link;
  }

  /** Gives the record's id. */
  async start(browser: Browser, access: UnitAccess, code: string): Promise<string> {
    const context = await browser.newContext();
    await context.exposeFunction("saved", (what: string) => void this.saved.push(what));
    const url = await this.link.listen();
    this.#page = await context.newPage();
    this.#page.on("pageerror", (error) => this.errors.push(error));
    this.#open = () => this.#page.goto(url).then(() => this.do("open", access, code));
    return this.#open();
  }

  /** Whatever was in memory alone is gone. */
  async restart(): Promise<void> {
    this.isDiskFailing = false;
    await this.#open();
  }

  do<Name extends keyof Crew>(
    name: Name,
    ...given: Parameters<Crew[Name]>
  ): Promise<Awaited<ReturnType<Crew[Name]>>> {
    return this.#page.evaluate(`crew.${name}(...${JSON.stringify(given)})`);
  }

  /** Gives how many saves have failed since the last call. */
  async setDisk(failing: boolean, workerAlone = false): Promise<number> {
    this.isDiskFailing = failing;
    const places = [...(failing && workerAlone ? [] : [this.#page]), ...this.#page.workers()];
    const counts = await Promise.all(
      places.map((place) => place.evaluate<number>(`(${FAILING_DISK})(${failing})`)),
    );
    return counts.reduce((sum, count) => sum + count, 0);
  }

  async close() {
    await this.#page?.context().close();
    this.link.close();
  }
}
