// Records what a release promises: `tests/record-release [CHECKOUT]`, which has built all that this reads.

import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { brotliCompressSync } from "node:zlib";
import { buildSync } from "esbuild";
import { BINARY, Server } from "../browser/harness/server.ts";
import { commandsOf } from "./commands.ts";
import { digest, type Release, RELEASES } from "./fixture.ts";
import type { OpenApi } from "./routes.ts";
import { programUsing } from "./rust-program.ts";

const FROZEN = ["migrations", "tests/fixtures/stores", "tests/fixtures/device", "tests/fixtures/releases"];
/** Between them they send every frame, and the crew app's requests for joining, linking, leaving, announcing and signing. */
const APP_TESTS = ["main-job", "pre-notification", "device/joining"];

const checkout = process.argv[2];
const version = execFileSync(BINARY, ["--version"], { encoding: "utf8" }).trim().split(" ")[1];
const folder = join(RELEASES, version);
if (existsSync(folder))
  throw new Error(`${version} is recorded already, and is never recorded anew. Raise the version.`);

const json = (path: string) => JSON.parse(readFileSync(join(checkout, path), "utf8"));
const filesIn = (root: string) =>
  (existsSync(join(checkout, root))
    ? readdirSync(join(checkout, root), { recursive: true, encoding: "utf8" })
    : []
  )
    .filter((path) => statSync(join(checkout, root, path)).isFile())
    .sort();

const bundled = (test: string) =>
  buildSync({
    absWorkingDir: checkout,
    entryPoints: [`tests/browser/${test}.test.ts`],
    bundle: true,
    write: false,
    format: "esm",
    platform: "node",
    packages: "external",
    define: { "import.meta.dirname": "process.env.HARNESS_FOLDER" },
  }).outputFiles[0].text;

const server = await Server.start();
const openapi = await server.call<OpenApi>("office", "GET", "/openapi.json").finally(() => server.close());
const release: Release = {
  commands: commandsOf(BINARY),
  openapi,
  frozen: Object.fromEntries(
    FROZEN.flatMap((root) =>
      filesIn(root).map((path) => [join(root, path), digest(join(checkout, root, path))]),
    ),
  ),
  app: Object.fromEntries(
    filesIn("web/dist")
      .filter((path) => !/\.(br|gz)$/.test(path))
      .map((path) => [
        path,
        /\.(wasm|png)$/.test(path) ? "" : readFileSync(join(checkout, "web/dist", path), "utf8"),
      ]),
  ),
  automerge: json("web/node_modules/@automerge/automerge/package.json").version,
  appTests: Object.fromEntries(APP_TESTS.map((test) => [test, bundled(test)])),
};
const program = programUsing(
  ["rendezvous_client_core", "rendezvous_server"].map((name) => json(`target/doc/${name}.json`)),
);

mkdirSync(folder, { recursive: true });
writeFileSync(join(folder, "release.json.br"), brotliCompressSync(JSON.stringify(release)));
writeFileSync(join(folder, "program.rs"), program);
const modules = readdirSync(RELEASES).map(
  (name) =>
    `mod v${name.replace(/\W/g, "_")} {\n    include!("../fixtures/releases/${name}/program.rs");\n}\n`,
);
const programs = join(import.meta.dirname, "programs.rs");
writeFileSync(programs, readFileSync(programs, "utf8").split(/^mod /m)[0] + modules.join("\n"));
console.log(`Recorded ${version}.`);
