/** What `tests/fixtures/releases/<version>/` holds. */

import { createHash } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { brotliDecompressSync } from "node:zlib";
import { REPOSITORY } from "../browser/harness/server.ts";
import type { OpenApi } from "./routes.ts";

export const RELEASES = join(REPOSITORY, "tests/fixtures/releases");

/** In `release.json.br`. Beside it, `program.rs` uses every public Rust item. */
export interface Release {
  commands: string[];
  openapi: OpenApi;
  /** The SHA-256 of each file that must never change, by its path. */
  frozen: Record<string, string>;
  /** The built web app, as text by path. Pictures are empty, and Automerge's WebAssembly comes from npm. */
  app: Record<string, string>;
  automerge: string;
  /** That release's own browser tests, each bundled into one script. */
  appTests: Record<string, string>;
}

export const releases = (): [version: string, Release][] =>
  readdirSync(RELEASES).map((version) => [
    version,
    JSON.parse(brotliDecompressSync(readFileSync(join(RELEASES, version, "release.json.br"))).toString()),
  ]);

export const digest = (file: string) => createHash("sha256").update(readFileSync(file)).digest("hex");
