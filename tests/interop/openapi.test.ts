import assert from "node:assert/strict";
import { test } from "node:test";
import { compileErrors, validate } from "@readme/openapi-parser";
import { Server } from "../browser/harness/server.ts";
import type { OpenApi } from "../releases/routes.ts";

const server = await Server.start();
const api = await server.call<OpenApi>("office", "GET", "/openapi.json").finally(() => server.close());

async function faultsOf(document: OpenApi): Promise<string> {
  const copy = structuredClone(document) as Parameters<typeof validate>[0];
  const result = await validate(copy, { resolve: { external: false } });
  return result.valid ? "" : compileErrors(result);
}

test("the OpenAPI document is valid, and defines all that it refers to", async () => {
  assert.equal(await faultsOf(api), "");
});

test("the validator finds a schema that is missing", async () => {
  const broken = structuredClone(api);
  delete broken.components.schemas.RadioStatus;
  assert.match(await faultsOf(broken), /RadioStatus/);
});
