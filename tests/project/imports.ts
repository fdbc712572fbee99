/** Reads who imports whom from the source text. */

import { readdirSync, readFileSync } from "node:fs";
import { dirname, join, normalize } from "node:path";

export const REPOSITORY = join(import.meta.dirname, "../..");

/** Text by path from the repository's root. */
export type Sources = ReadonlyMap<string, string>;

export interface Import {
  from: string;
  /** A TypeScript file, or a Rust crate's top module as a path without an ending. */
  to: string;
}

export function readSources(...roots: string[]): Map<string, string> {
  const paths = roots.flatMap((root) =>
    readdirSync(join(REPOSITORY, root), { recursive: true, encoding: "utf8" }).map((file) =>
      join(root, file),
    ),
  );
  return new Map(
    paths
      .filter((path) => /\.(rs|tsx?)$/.test(path))
      .map((path) => [path, readFileSync(join(REPOSITORY, path), "utf8")]),
  );
}

export function importsOf(sources: Sources): Import[] {
  return [...sources].flatMap(([from, text]) =>
    (from.endsWith(".rs") ? rustTargets(from, text, sources) : scriptTargets(from, text)).map((to) => ({
      from,
      to,
    })),
  );
}

/** Types, style sheets and lazy imports count too. */
function scriptTargets(from: string, text: string): string[] {
  const found = text.matchAll(/\b(?:from|import|new URL)\s*\(?\s*"(\.[^"]*)"/g);
  return [...found].map(([, path]) => normalize(join(dirname(from), path)));
}

function rustTargets(from: string, text: string, sources: Sources): string[] {
  const [root, file] = from.split(/(?<=\/src)\//);
  if (!file.includes("/") && /^(lib|main)\.rs$/.test(file)) return [];
  const code = text.replace(/^#\[cfg\(test\)\]\nmod \w+ \{\n[^]*?^\}/gm, "").replace(/(^|\s)\/\/.*/g, "");
  const depth = file.replace(/\/mod\.rs$/, "").split("/").length;
  const toRoot = new RegExp(`\\b(?:crate::|(?<!super::)(?:super::){${depth}}(?!super))`, "g");
  const homes = reExports(sources.get(`${root}/lib.rs`) ?? "");
  return [...code.matchAll(toRoot)]
    .flatMap((match) => firstNames(code.slice(match.index + match[0].length)))
    .map((name) => `${root}/${homes.get(name) ?? name}`);
}

/** `a` of `a::b`, and `a` and `c` of `{a::{b, x}, c}`. */
function firstNames(path: string): string[] {
  if (!path.startsWith("{")) return [/^(\w+|\*)/.exec(path)?.[0] ?? ""];
  let [depth, outer] = [0, ""];
  for (const letter of path) {
    if (letter === "}" && --depth === 0) break;
    if (depth === 1) outer += letter;
    if (letter === "{") depth++;
  }
  return outer.split(",").flatMap((item) => /\w+|\*/.exec(item)?.[0] ?? []);
}

/** The module behind each name that `lib.rs` lifts to the crate's root. */
function reExports(lib: string): Map<string, string> {
  const uses = [...lib.matchAll(/^pub use (\w+)(.*);$/gm)];
  return new Map(uses.flatMap(([, home, rest]) => (rest.match(/\w+/g) ?? []).map((name) => [name, home])));
}
