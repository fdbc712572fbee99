import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";

import { REPOSITORY, Server } from "../browser/harness/server.ts";
import { documentIdOf, newCode, StockDevice } from "./stock-device.ts";

type Step = { unit: string; write: Record<string, unknown> } | { sync: string } | { conflicts: string[] };

const FIXTURES = join(REPOSITORY, "tests/fixtures/missions");
const fixture = (file: string) => readFileSync(join(FIXTURES, file), "utf8");
const normalized = (xml: string) => xml.replaceAll(/>\s+</g, ">\n<").trim();

const server = await Server.start();
after(() => server.close());

for (const file of readdirSync(FIXTURES).filter((name) => name.endsWith(".json"))) {
  test(`stock automerge-repo clients play ${file} to its export`, async (t) => {
    const { units, steps } = JSON.parse(fixture(file)) as { units: string[]; steps: Step[] };
    const code = newCode();
    const record = `/records/${documentIdOf(code)}`;
    const crews = units
      .map((unit) => new StockDevice(server, unit))
      .map((device) => ({ device, handle: device.open(code) }));
    t.after(() => crews.forEach(({ device }) => device.disconnect()));
    const crewOf = (unit: string) => crews[units.indexOf(unit)] ?? assert.fail(`No unit ${unit}.`);

    const everyoneSyncs = units.map((sync) => ({ sync }));
    for (const step of [...steps, ...everyoneSyncs, ...everyoneSyncs]) {
      if ("write" in step) {
        const { device, handle } = crewOf(step.unit);
        device.write(handle, step.write);
      } else if ("sync" in step) {
        const { device, handle } = crewOf(step.sync);
        await device.join(code);
        await device.connect();
        await device.synced(handle);
        device.disconnect();
      } else {
        const { conflicts } = await server.call<{ conflicts: string[] }>("office", "GET", record);
        assert.deepEqual(conflicts.toSorted(), step.conflicts.toSorted());
      }
    }
    await Promise.all(crews.map(({ device, handle }) => device.sign(handle)));

    const exported = await server.fetch("office", "GET", `${record}/export`);
    assert.equal(normalized(await exported.text()), normalized(fixture(file.replace(".json", ".xml"))));
  });
}
