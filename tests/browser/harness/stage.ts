import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import {
  chromium,
  type Browser,
  type BrowserContext,
  type BrowserContextOptions,
  type Page,
} from "playwright-core";
import { Network } from "./network.ts";
import { Server, type ServerOptions } from "./server.ts";

export const PHONE = { width: 360, height: 740 };
export const TABLET = { width: 1180, height: 820 };
export const TABLET_UPRIGHT = { width: 820, height: 1180 };

const TIMEOUT_MS = 30_000;

/** One person's browser: its own storage, and its own network. */
export interface Seat {
  page: Page;
  context: BrowserContext;
  network: Network;
  /** The page's address without the sign-in fragment. */
  url: string;
}

export interface SeatOptions extends BrowserContextOptions {
  /** Runs before the first page loads, for a clock or an init script. */
  prepare?: (context: BrowserContext) => Promise<unknown>;
}

/** The headless shell is lighter. Measurements need the `full` browser, which is what a tablet runs. */
export function findChromium({ full = false } = {}): string {
  const names = [
    ...(full ? [] : ["chromium-headless-shell"]),
    "chromium",
    "chromium-browser",
    "google-chrome",
  ];
  const folders = (process.env.PATH ?? "").split(delimiter);
  const onPath = names.flatMap((name) => folders.map((folder) => join(folder, name))).find(existsSync);
  return process.env.CHROMIUM ?? onPath ?? chromium.executablePath();
}

/** A server and a browser. Closing it fails if any page threw or broke the content security policy. */
export class Stage {
  server: Server;
  readonly browser: Browser;
  readonly #seats = new Set<Seat>();
  readonly #faults: string[] = [];

  private constructor(server: Server, browser: Browser) {
    this.server = server;
    this.browser = browser;
  }

  static async start(options: ServerOptions & { browserArgs?: string[] } = {}): Promise<Stage> {
    const server = await Server.start(options);
    try {
      return new Stage(
        server,
        await chromium.launch({ executablePath: findChromium(), args: options.browserArgs }),
      );
    } catch (error) {
      await server.close();
      throw error;
    }
  }

  /** Opens `path` in a new browser that is signed in nowhere. */
  async visit(path: string, { prepare, ...options }: SeatOptions = {}): Promise<Seat> {
    const network = await Network.to(this.server.url);
    const context = await this.browser.newContext({
      baseURL: network.url,
      viewport: TABLET,
      locale: "de-DE",
      timezoneId: "Europe/Berlin",
      reducedMotion: "reduce",
      ...options,
    });
    context.setDefaultTimeout(TIMEOUT_MS);
    context.on("weberror", (fault) => this.#faults.push(fault.error().stack || String(fault.error())));
    context.on("console", (message) => {
      if (message.text().includes("Content Security Policy")) this.#faults.push(message.text());
    });
    await prepare?.(context);
    const seat = { page: await context.newPage(), context, network, url: network.url + path.split("#")[0] };
    this.#seats.add(seat);
    await seat.page.goto(path);
    return seat;
  }

  /** A vehicle's tablet at its list of missions: unlocked, connected, and ready to go offline. */
  async crew(unit: string, options: SeatOptions = {}): Promise<Seat> {
    const seat = await this.visit(`/#${new URLSearchParams({ ...this.server.unit(unit) })}`, options);
    await untilSynced(seat.page);
    if (options.serviceWorkers !== "block") {
      await seat.page.waitForFunction(() => navigator.serviceWorker.controller !== null);
    }
    return seat;
  }

  /** The office, the control centre or the hospital, signed in. */
  account(role: "office" | "dispatch" | "hospital", options: SeatOptions = {}): Promise<Seat> {
    return this.visit(`/${role}/#token=${this.server.access[role]}`, options);
  }

  /** Closes every seat, so that the next test can use the same server and browser. */
  async clear() {
    for (const { context, network } of this.#seats) {
      await context.close();
      await network.close();
    }
    this.#seats.clear();
    assert.deepEqual(this.#faults.splice(0), [], "errors in pages");
  }

  /** Closes every seat, and begins again with a new server and an empty store. */
  async reset(options: ServerOptions = {}) {
    await this.clear();
    await this.server.close();
    this.server = await Server.start(options);
  }

  async close() {
    try {
      await this.clear();
    } finally {
      await this.browser.close();
      await this.server.close();
    }
  }
}

/** The sync indicator. Its `data-sync` is the state, and `data-unsent` the count. */
export const syncState = (page: Page) => page.locator("[data-sync]").first();

/** Waits until the server has confirmed everything that this device wrote. */
export async function untilSynced(page: Page) {
  await page.locator('[data-sync="synced"]').first().waitFor({ state: "attached" });
}

/** Ends an outage as a tablet sees it: the network works, and the browser says so. */
export async function reconnect({ network, context }: Seat) {
  network.restore();
  for (const page of context.pages()) await page.evaluate(() => dispatchEvent(new Event("online")));
}

/** Polls until `probe` gives something truthy. */
export async function until<T>(what: string, probe: () => Promise<T> | T): Promise<NonNullable<T>> {
  const deadline = Date.now() + TIMEOUT_MS;
  for (;;) {
    const result = await probe();
    if (result) return result;
    assert.ok(Date.now() < deadline, `Timed out waiting until ${what}.`);
    await new Promise((resolve) => setTimeout(resolve, 100));
  }
}
