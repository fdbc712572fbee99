// Tablets go on running a released app. So each one plays its own release's tests against the present server.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import {
  copyFileSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { test } from "node:test";
import { BINARY, REPOSITORY } from "../browser/harness/server.ts";
import { type Release, releases } from "./fixture.ts";

const MODULES = join(REPOSITORY, "tests/node_modules");

function automergeWasm(version: string): string {
  const found = ["@automerge/automerge", `automerge-${version}`]
    .map((name) => join(MODULES, name))
    .filter(existsSync)
    .find((folder) => JSON.parse(readFileSync(join(folder, "package.json"), "utf8")).version === version);
  assert.ok(found, `In tests/, run: npm install -D automerge-${version}@npm:@automerge/automerge@${version}`);
  return join(found, "dist/automerge.wasm");
}

function unpack({ app, automerge }: Release, folder: string) {
  for (const [path, text] of Object.entries(app)) {
    const file = join(folder, path);
    mkdirSync(dirname(file), { recursive: true });
    if (path.endsWith(".wasm")) copyFileSync(automergeWasm(automerge), file);
    else writeFileSync(file, text);
  }
}

for (const [version, release] of releases()) {
  for (const [name, script] of Object.entries(release.appTests)) {
    test(`the web app of ${version} passes its test ${name}`, (context) => {
      const folder = mkdtempSync(join(tmpdir(), "rendezvous-release-"));
      context.after(() => rmSync(folder, { recursive: true }));
      unpack(release, join(folder, "app"));
      symlinkSync(MODULES, join(folder, "node_modules"));
      writeFileSync(join(folder, "test.mjs"), script);
      const env = {
        ...process.env,
        NODE_TEST_CONTEXT: undefined,
        RENDEZVOUS_BIN: BINARY,
        RENDEZVOUS_WEB_ROOT: join(folder, "app"),
        HARNESS_FOLDER: join(REPOSITORY, "tests/browser/harness"),
      };
      const { status, stdout, stderr } = spawnSync(process.execPath, ["--test-reporter=tap", "test.mjs"], {
        cwd: folder,
        env,
        encoding: "utf8",
        timeout: 600_000,
      });
      assert.equal(status, 0, stdout + stderr);
      assert.match(stdout, /^# pass [1-9]/m);
    });
  }
}
