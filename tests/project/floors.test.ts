// docs/architecture.md draws the floors, and this holds the code to that drawing.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { test } from "node:test";
import { type Import, importsOf, readSources, REPOSITORY, type Sources } from "./imports.ts";

const EXCEPTION = "server/src/records/followers.rs";
const DEVICE = "web/src/device/";

const sources = readSources("server/src", "client-core/src", "web/src");
const page = readFileSync(join(REPOSITORY, "docs/architecture.md"), "utf8");

/** For each drawn folder, the line of each of its parts. Line 0 is the top. */
const drawings = [...page.matchAll(/^```floors\n(\S+)\n([^`]*)```/gm)].map(([, folder, lines]) => ({
  folder: `${folder}/`,
  floors: new Map(
    lines
      .split("\n")
      .flatMap((line, floor) =>
        (line.split("#")[0].match(/\S+/g) ?? []).map((part) => [part, floor] as const),
      ),
  ),
}));

const partOf = (folder: string, path: string) => path.slice(folder.length).split(/[/.]/)[0];

function upward(imports: Import[]): string[] {
  return drawings.flatMap(({ folder, floors }) =>
    imports
      .filter(({ from, to }) => from !== EXCEPTION && from.startsWith(folder) && to.startsWith(folder))
      .filter(({ from, to }) => {
        const [own, other] = [partOf(folder, from), partOf(folder, to)];
        return own !== other && !(Number(floors.get(own)) < Number(floors.get(other)));
      })
      .map(({ from, to }) => `${from} imports ${to}, which is not on a lower floor`),
  );
}

function undrawn(all: Sources): string[] {
  return drawings.flatMap(({ folder, floors }) => {
    const parts = new Set(
      [...all.keys()].filter((path) => path.startsWith(folder)).map((path) => partOf(folder, path)),
    );
    return [
      ...[...parts].filter((part) => !floors.has(part)).map((part) => `${folder}${part} is on no floor`),
      ...[...floors.keys()]
        .filter((part) => !parts.has(part))
        .map((part) => `${folder}${part} is drawn, but gone`),
    ];
  });
}

/** Also among the web app's folders that no drawing reaches. */
function circles(imports: Import[]): string[] {
  const edges = imports
    .filter(({ from }) => from.startsWith("web/"))
    .map(({ from, to }) => [dirname(from), dirname(to)])
    .filter(([from, to]) => from !== to);
  return [...new Set(edges.map(([from]) => from))].flatMap((start) => {
    const reached = new Set(edges.filter(([from]) => from === start).map(([, to]) => to));
    for (const folder of reached) for (const [from, to] of edges) if (from === folder) reached.add(to);
    return reached.has(start) ? [`${start} is in a circle`] : [];
  });
}

const pastTheInterface = (imports: Import[]) =>
  imports
    .filter(({ from, to }) => !from.startsWith(DEVICE) && to.startsWith(DEVICE) && to !== `${DEVICE}index.ts`)
    .map(({ from, to }) => `${from} imports ${to}, past the device's interface`);

function faults(all: Sources): string[] {
  const imports = importsOf(all);
  return [
    ...new Set([...undrawn(all), ...upward(imports), ...circles(imports), ...pastTheInterface(imports)]),
  ];
}

test("every import points down the floors that docs/architecture.md draws", () => {
  assert.deepEqual(faults(sources), []);
});

const PLANTED = [
  [
    "server/src/store/x.rs",
    "use crate::{tls, sync::{Hub, Other}};",
    /store\/x.rs imports server\/src\/sync,/,
  ],
  ["server/src/store/x.rs", "fn f(_: &crate::App) {}", /imports server\/src\/app,/],
  ["server/src/store/x.rs", "use super::super::records::settle;", /imports server\/src\/records,/],
  ["server/src/records/x.rs", "use crate::hospital;", /imports server\/src\/hospital,/],
  ["server/src/helpers.rs", "", /helpers is on no floor/],
  ["client-core/src/record/x.rs", "use crate::rulebook::Rulebook;", /imports client-core\/src\/rulebook,/],
  ["web/src/ui/x.ts", 'import type { A } from "../summary/view.ts";', /ui\/x.ts imports web\/src\/summary/],
  ["web/src/office/x.ts", 'await import("../dispatch/requests.ts");', /imports web\/src\/dispatch/],
  ["web/src/crew/entry/x.ts", 'export * from "../shell/editors.tsx";', /imports web\/src\/crew\/shell/],
  ["web/src/report/x.ts", 'import { A } from "./print/head.tsx";', /report\/print is in a circle/],
  [
    "web/src/crew/shell/x.ts",
    'import { put } from "../../device/storage/store.ts";',
    /past the device's interface/,
  ],
] as const;

for (const [path, text, fault] of PLANTED) {
  test(`the floors refuse ${path} with: ${text}`, () => {
    assert.match(faults(new Map([...sources, [path, text]])).join("\n"), fault);
  });
}
