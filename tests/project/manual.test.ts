import assert from "node:assert/strict";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { test } from "node:test";
import { REPOSITORY } from "./imports.ts";

const read = (path: string) => readFileSync(join(REPOSITORY, path), "utf8");
const exists = (path: string) => existsSync(join(REPOSITORY, path));
const pagesIn = (folder: string, recursive: boolean) =>
  readdirSync(join(REPOSITORY, folder), { recursive, encoding: "utf8" })
    .filter((name) => name.endsWith(".md"))
    .map((name) => join(folder, name));
const manual = pagesIn("docs", true);
const pages = [...pagesIn(".", false), ...manual];

const anchorsOf = (page: string) =>
  [...read(page).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\p{L}\d _-]/gu, "")
      .replaceAll(" ", "-"),
  );

const linksOf = (page: string) =>
  [...read(page).matchAll(/(?:\]\(|src=")(?!https?:)([^)"#]*)(?:#([^)"]*))?[)"]/g)].map(
    ([, path, anchor]) => ({
      target: path ? join(dirname(page), path) : page,
      anchor,
    }),
  );

test("every link in the manual leads to a file, and to a heading in it", () => {
  const broken = pages.flatMap((page) =>
    linksOf(page)
      .filter(({ target, anchor }) => !exists(target) || (anchor && !anchorsOf(target).includes(anchor)))
      .map(({ target, anchor }) => `${page}: ${target}#${anchor ?? ""}`),
  );
  assert.deepEqual(broken, []);
});

test("the README leads to every page", () => {
  const linked = linksOf("README.md").map(({ target }) => target);
  assert.deepEqual(
    manual.filter((page) => !linked.includes(page)),
    [],
  );
});

test("the files that the manual names exist, and hold the names that it finds in them", () => {
  const named = /(?:`([\w-]+)` in )?`((?:web|server|client-core|tests|migrations|packaging)\/[\w./-]*)`/g;
  const wrong = pages.flatMap((page) =>
    [...read(page).matchAll(named)]
      .filter(
        ([, name, path]) => !exists(path) || (name && /\.\w+$/.test(path) && !read(path).includes(name)),
      )
      .map(([text]) => `${page}: ${text}`),
  );
  assert.deepEqual(wrong, []);
});
