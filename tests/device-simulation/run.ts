/** One seed's run: two tablets at one patient, a spell of trouble, and a calm. */

import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import type { Browser } from "playwright-core";
import type { RecordContents } from "../../web/src/generated/RecordContents.ts";
import { randomCode, type Server, until } from "../browser/harness/index.ts";
import { type Condition, Link, type Watcher } from "./link.ts";
import { SimulatedTablet } from "./tablet.ts";

const STEPS = 60;
const LONGEST_PAUSE_MS = 120;
const CONDITIONS: Condition[] = ["up", "up", "up", "cut", "held", "held", "deaf", "lossy", "lossy"];

export interface World {
  browser: Browser;
  server: Server;
  files: Map<string, string | Uint8Array>;
  /** Collects the kinds of trouble that really happened. */
  happened: Set<string>;
}

export class Run {
  readonly #world: World;
  readonly #seed: number;
  readonly #tablets: SimulatedTablet[];
  /** For each announcement, the entries that its tablet had written since it last started. */
  readonly #announced = new Map<string, string[]>();
  readonly #written = new Map<SimulatedTablet, string[]>();
  /** The announcements that the server has answered, in the order of the first answer. */
  readonly #answered = new Set<string>();
  readonly #faults: string[] = [];
  #draws = 0;
  #id = "";

  constructor(world: World, seed: number) {
    this.#world = world;
    this.#seed = seed;
    this.#tablets = ["rtw-1", "nef-1"].map(
      (unit) => new SimulatedTablet(unit, new Link(world.files, world.server.url, this.#watcher)),
    );
  }

  async play() {
    const { browser, server } = this.#world;
    const code = randomCode();
    try {
      for (const tablet of this.#tablets)
        this.#id = await tablet.start(browser, server.unit(tablet.unit), code);
      for (let step = 0; step < STEPS; step++) {
        const tablet = this.#pick(this.#tablets);
        const what = await this.#act(tablet, step);
        if (process.env.TRACE) console.log(`${step} ${tablet.unit}: ${what}`);
        await sleep(this.#random() * LONGEST_PAUSE_MS);
        await this.#checkWhatIsCalledSent(tablet);
      }
      await this.#calm();
    } catch (error) {
      throw new Error(`seed ${this.#seed}: ${error instanceof Error ? error.message : String(error)}`, {
        cause: error,
      });
    } finally {
      for (const tablet of this.#tablets) await tablet.close();
    }
  }

  async #act(tablet: SimulatedTablet, step: number): Promise<string> {
    const { server, happened } = this.#world;
    const text = `${tablet.unit} ${step}`;
    const write = async (path: string, value: unknown) =>
      void this.#written.set(tablet, [
        ...(this.#written.get(tablet) ?? []),
        ...(await tablet.do("write", path, value)),
      ]);
    const [condition, workerAlone, order] = [this.#pick(CONDITIONS), this.#random() < 0.5, this.#random()];
    const acts: [weight: number, name: string, () => Promise<unknown>][] = [
      [
        8,
        "a note",
        () => write(`event/${tablet.unit}-${step}`, { kind: "note", at: new Date().toISOString(), text }),
      ],
      [2, "a name, which may conflict", () => write("patient/family-name", text)],
      [
        3,
        "an announcement",
        () => {
          this.#announced.set(text, this.#written.get(tablet) ?? []);
          return tablet.do("announce", text);
        },
      ],
      [1, "a signature", () => tablet.do("sign")],
      [
        7,
        `the link is ${condition}`,
        async () => {
          let turn = 0;
          if (tablet.link.change(condition, () => (order * 997 * ++turn) % 1) > 1) happened.add("reordered");
          happened.add(condition);
          if (condition === "up") await tablet.do("wake");
        },
      ],
      [
        3,
        "the disk fails or mends",
        async () =>
          (await tablet.setDisk(!tablet.isDiskFailing, workerAlone)) > 0 && happened.add("failed save"),
      ],
      [
        2,
        "a restart",
        async () => {
          if ((await tablet.do("view")).unsent.length > 0) happened.add("restart with unsent entries");
          this.#written.delete(tablet);
          await tablet.restart();
        },
      ],
      [
        0.5,
        "the server is killed",
        async () => {
          await server.stop();
          await server.resume();
          happened.add("server killed");
        },
      ],
    ];
    let left = this.#random() * acts.reduce((sum, [weight]) => sum + weight, 0);
    const [, name, act] = acts.find(([weight]) => (left -= weight) < 0) ?? acts[0];
    await act();
    return name;
  }

  async #checkWhatIsCalledSent(tablet: SimulatedTablet) {
    const { entries, unsent } = await tablet.do("view");
    const held = await this.#onServer();
    assert.deepEqual(
      entries.filter((id) => !unsent.includes(id) && !held.includes(id)),
      [],
      "called sent, but not on the server",
    );
    assert.deepEqual(this.#faults, [], this.#faults[0]);
  }

  async #calm() {
    for (const tablet of this.#tablets) {
      await tablet.setDisk(false);
      tablet.link.change("up", () => 0);
      await tablet.do("wake");
    }
    const views = () => Promise.all(this.#tablets.map((tablet) => tablet.do("view")));
    const untilQuiet = (
      what: string,
      holds: (view: Awaited<ReturnType<typeof views>>[0], held: string[]) => boolean,
    ) =>
      until(what, async () => {
        const held = await this.#onServer();
        return (await views()).every((view) => holds(view, held) && view.entries.join() === held.join());
      });
    // A signature of entries that a restart took is refused, and a new one replaces it.
    await untilQuiet(
      "all have the server's entries",
      ({ state, unsent }) => unsent.length === 0 && ["synced", "refused"].includes(state),
    );
    for (const tablet of this.#tablets) await tablet.do("sign");
    await untilQuiet(
      "the server has signatures of all entries",
      ({ state, signature, signedOnServer }, held) =>
        state === "synced" &&
        signature?.state === "sent" &&
        [signature.seen, signedOnServer].every((ids) => ids?.join() === held.join()),
    );

    const held = await this.#onServer();
    for (const { unit, saved, errors } of this.#tablets) {
      const savedAs = (kind: string) =>
        saved.filter((what) => what.startsWith(kind)).map((what) => what.slice(kind.length));
      assert.deepEqual(
        savedAs("entry ").filter((id) => !held.includes(id)),
        [],
        "called saved, and lost",
      );
      const requests = savedAs("request ");
      const answered = [...this.#answered].filter((note) => requests.includes(note));
      assert.deepEqual(answered, requests, `the requests of ${unit} did not all arrive, in their order`);
      assert.deepEqual(errors, []);
    }
    assert.deepEqual(this.#faults, [], this.#faults[0]);
  }

  get #watcher(): Watcher {
    const noteOf = (method: string, body: string): string | undefined =>
      method === "PUT" ? JSON.parse(body).note : undefined;
    return {
      arriving: async (method, _, body) => {
        const earlier = this.#announced.get(noteOf(method, body) ?? "");
        const held = earlier ? await this.#onServer() : [];
        if (earlier?.some((id) => !held.includes(id)))
          this.#faults.push("a request overtook the entries before it");
      },
      answered: (method, _, body, status) => {
        const note = noteOf(method, body);
        if (note && status < 300) this.#answered.add(note);
      },
    };
  }

  async #onServer(): Promise<string[]> {
    const answer = await this.#world.server.fetch("office", "GET", `/records/${this.#id}/entries`);
    if (answer.status === 404) return [];
    return ((await answer.json()) as RecordContents).entries.map(([id]) => id).sort();
  }

  #random(): number {
    return createHash("sha256").update(`${this.#seed} ${this.#draws++}`).digest().readUInt32BE() / 2 ** 32;
  }

  #pick<T>(choices: readonly T[]): T {
    return choices[Math.floor(this.#random() * choices.length)];
  }
}
