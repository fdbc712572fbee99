// Prints the licences of all that is compiled into the binary: the server's crates, and the web app's packages.

import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";

const cargo = (...given) =>
  execFileSync("cargo", [...given, "--locked"], { encoding: "utf8", maxBuffer: 2 ** 28 });
const linked = cargo("tree", "-p", "rendezvous-server", "-e", "normal", "--prefix", "none").split("\n");
const crates = JSON.parse(cargo("metadata", "--format-version", "1"))
  .packages.filter(
    ({ name, version, source }) =>
      source && linked.some((line) => `${line} `.startsWith(`${name} v${version} `)),
  )
  .map(({ manifest_path, ...crate }) => ({ ...crate, folder: dirname(manifest_path) }));
const packages = Object.entries(JSON.parse(readFileSync("web/package-lock.json", "utf8")).packages)
  .filter(([path, { dev }]) => path && !dev)
  .map(([path, found]) => ({
    ...found,
    name: path.split("node_modules/").at(-1),
    folder: join("web", path),
  }));

const usersByText = new Map();
for (const { name, version, license, authors = [], folder } of [...crates, ...packages]) {
  // Deeper down are the licences of the C code that some crates carry.
  const texts = readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter(
      (file) => file.isFile() && /^(licen[cs]e|copying|copyright|notice)(?!.*\.(rs|js|ts)$)/i.test(file.name),
    )
    .map((file) => readFileSync(join(file.parentPath, file.name), "utf8").trim());
  const none = `The published package has no licence file. It states: ${license}. ${authors.join(", ")}`;
  for (const text of new Set(texts.length > 0 ? texts : [none]))
    usersByText.set(text, [...(usersByText.get(text) ?? []), `${name} ${version} (${license})`]);
}
for (const [text, users] of usersByText) console.log(`${"=".repeat(80)}\n${users.join("\n")}\n\n${text}\n`);
