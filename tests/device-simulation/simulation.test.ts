// The shipped device, in Chromium and against the real server, under seeded faults.
// SEEDS=0..500 tries more, and TRACE=1 prints each step.

import assert from "node:assert/strict";
import { after, before, test } from "node:test";
import { Stage } from "../browser/harness/index.ts";
import { type Bug, buildPage } from "./build.ts";
import { Run } from "./run.ts";

const [first, end] = (process.env.SEEDS ?? "0..6").split("..").map(Number);
const TROUBLES = [
  "cut",
  "deaf",
  "held",
  "lossy",
  "reordered",
  "failed save",
  "restart with unsent entries",
  "server killed",
];

let stage: Stage;
before(async () => (stage = await Stage.start()));
after(() => stage.close());

async function play(from: number, to: number, bug?: Bug): Promise<Set<string>> {
  const [files, happened] = [await buildPage(bug), new Set<string>()];
  for (let seed = from; seed < to; seed++) {
    await stage.reset();
    await new Run({ browser: stage.browser, server: stage.server, files, happened }, seed).play();
  }
  return happened;
}

test("whatever fails, what the device called saved reaches the server, and what it calls sent is there", async () => {
  const happened = await play(first, end);
  if (!process.env.SEEDS)
    assert.deepEqual(
      TROUBLES.filter((trouble) => !happened.has(trouble)),
      [],
    );
});

const PLANTED: [string, Bug, RegExp][] = [
  [
    "a failed save counts as done",
    ["storage/store.ts", "await new Promise((resolve) => setTimeout(resolve, RETRY_MS));", "return;"],
    /called saved, and lost|did not all arrive|overtook|all have the server's entries/,
  ],
  [
    "the replica takes its own heads for the server's",
    [
      "sync/replica.ts",
      "if (messages.length > 0 && this.isCaughtUp) progress.serverHeads = this.#advertised;",
      "progress.serverHeads = Automerge.getHeads(this.#doc);",
    ],
    /called sent, but not on the server/,
  ],
  [
    "the queue drops a request that the network lost",
    ["requests/queue.ts", "if (!isRefusal(error)) throw error;", "if (!isRefusal(error)) return undefined;"],
    /did not all arrive/,
  ],
];

for (const [name, bug, fault] of PLANTED) {
  test(`a planted bug fails it: ${name}`, () => assert.rejects(play(0, 20, bug), fault));
}
