// Released routes and commands are still there, and released files are untouched.

import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { BINARY, REPOSITORY, Server } from "../browser/harness/server.ts";
import { commandsOf } from "./commands.ts";
import { digest, releases } from "./fixture.ts";
import { breaksBetween, type OpenApi } from "./routes.ts";

const commands = commandsOf(BINARY);
const server = await Server.start();
const api = await server.call<OpenApi>("office", "GET", "/openapi.json").finally(() => server.close());

for (const [version, release] of releases()) {
  test(`every command, flag and variable of ${version} is still there`, () => {
    assert.ok(release.commands.includes("rendezvous serve --listen is $RENDEZVOUS_LISTEN"));
    assert.deepEqual(
      release.commands.filter((line) => !commands.includes(line)),
      [],
    );
  });

  test(`every route of ${version} still takes and gives what it did`, () => {
    assert.deepEqual(breaksBetween(release.openapi, api), []);
  });

  test(`the migrations and fixtures of ${version} are untouched`, () => {
    const isKept = (path: string) =>
      existsSync(join(REPOSITORY, path)) && digest(join(REPOSITORY, path)) === release.frozen[path];
    assert.ok("migrations/sqlite/0001_access.sql" in release.frozen);
    assert.deepEqual(
      Object.keys(release.frozen).filter((path) => !isKept(path)),
      [],
    );
  });
}

const PLANTED: [RegExp, (changed: OpenApi) => unknown][] = [
  [/POST \/api\/v1\/sync-tickets is gone/, ({ paths }) => delete paths["/api/v1/sync-tickets"]],
  [
    /no longer answer 200\.heads exists/,
    ({ components }) => delete components.schemas.RecordStatus.properties?.heads,
  ],
  [
    /now request\.note is required/,
    ({ components }) => components.schemas.PreNotificationRequest.required?.push("note"),
  ],
  [
    /now answer 200\.profile is null/,
    ({ components }) =>
      Object.assign(components.schemas.RecordStatus.properties ?? {}, {
        profile: { type: ["string", "null"] },
      }),
  ],
];

for (const [found, plant] of PLANTED) {
  test(`a planted break is found: ${found.source}`, () => {
    const changed = structuredClone(api);
    plant(changed);
    assert.match(breaksBetween(api, changed).join("\n"), found);
  });
}
