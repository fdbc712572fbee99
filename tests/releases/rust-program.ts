/**
 * Writes a program that uses every public item of some crates, from rustdoc's JSON. It names each path, calls each
 * function with its types, builds each struct, matches each enum, and relies on each trait that a type implements.
 */

import { type Json, kindOf, Types } from "./rust-types.ts";

interface Found {
  crate: Json;
  path: string;
  item: Json;
}

/** Traits that no program can rely on, or that every type has. */
const UNTESTED = /^_|::(Freeze|UnsafeUnpin|StructuralPartialEq|\w*UnwindSafe|Unpin)$/;

function* itemsOf(crate: Json, module: Json, prefix: string): Generator<Found> {
  for (const id of module.inner.module.items) {
    const { use } = crate.index[id].inner;
    const [item, name] = use ? [crate.index[use.id], use.name] : [crate.index[id], crate.index[id].name];
    const path = use?.is_glob ? prefix : `${prefix}::${name}`;
    if (!use?.is_glob) yield { crate, path, item };
    if (item?.inner.module) yield* itemsOf(crate, item, path);
  }
}

export function programUsing(crates: Json[]): string {
  const roots = crates.map((crate) => [crate, crate.index[crate.root]]);
  const all = roots.flatMap(([crate, root]) => [...itemsOf(crate, root, root.name)]);
  const definitionOf = ({ crate, item }: Found): string => crate.paths[item?.id]?.path.join("::");
  const publicPaths = new Map(all.toReversed().map((found) => [definitionOf(found), found.path]));
  const lines = all.flatMap((found) => [
    `{ use ${found.path}; }`,
    ...(found.item && publicPaths.get(definitionOf(found)) === found.path
      ? usesOf(found, new Types(found.crate, publicPaths))
      : []),
  ]);
  const shortened = lines
    .join("\n")
    .replaceAll("rendezvous_client_core::", "c::")
    .replaceAll("rendezvous_server::", "s::");
  return `// Written by tests/record-release. Never edit it.\nuse {super::any, rendezvous_client_core as c, rendezvous_server as s};\nasync fn program() {\n${shortened}\n}\n`;
}

function usesOf({ crate, path, item }: Found, outer: Types): string[] {
  const [kind, inner] = kindOf(item.inner);
  if (kind === "function") return call(outer, path, inner);
  if (kind === "constant" || kind === "static") return [`let _: &${outer.type(inner.type)} = &${path};`];
  if (!inner.impls || inner.generics.params.some((param: Json) => !param.kind.lifetime)) return [];

  const types = outer.within(path);
  const shape = (name: string, of: Json) => {
    const [form, fields] = kindOf(of.inner.struct?.kind ?? of.inner.variant.kind);
    const ids: (number | null)[] = fields?.fields ?? fields ?? [];
    const isOpen = fields?.has_stripped_fields || ids.includes(null) || of.attrs.includes("non_exhaustive");
    const known = ids.flatMap((id) =>
      id === null ? [] : [[crate.index[id].name, types.type(crate.index[id].inner.struct_field)]],
    );
    if (isOpen)
      return known.map(
        ([field, type]) =>
          `if let ${name} { ${field}: field, .. } = any::<&${path}>() { let _: &${type} = field; }`,
      );
    return [
      `let _ = ${name}${form === "unit" || !fields ? "" : ` { ${known.map(([field, type]) => `${field}: any::<${type}>()`).join(", ")} }`};`,
    ];
  };
  const variants = (inner.variants ?? []).map((id: number) => crate.index[id]);
  const isClosedEnum =
    kind === "enum" && !inner.has_stripped_variants && !item.attrs.includes("non_exhaustive");
  return [
    ...(kind === "struct"
      ? shape(path, item)
      : variants.flatMap((variant: Json) => shape(`${path}::${variant.name}`, variant))),
    ...(isClosedEnum
      ? [
          `{ use ${path} as E; match any::<E>() { ${variants.map(({ name }: Json) => `E::${name} { .. }`).join(" | ")} => {} } }`,
        ]
      : []),
    ...implemented(
      crate,
      types,
      path,
      inner.impls.map((id: number) => crate.index[id].inner.impl),
    ),
  ];
}

function implemented(crate: Json, types: Types, path: string, impls: Json[]): string[] {
  const traits = impls
    .filter(
      (block) =>
        block.trait &&
        !block.blanket_impl &&
        !block.is_negative &&
        types.type(block.for).replace(/<.*/, "") === path,
    )
    .filter((block) => block.generics.params.every((param: Json) => param.kind.lifetime))
    .map((block) =>
      types
        .path(block.trait)
        .replaceAll("'_", "'static")
        .replace(/&(?!')/g, "&'static "),
    )
    .filter((name) => !UNTESTED.test(name) && !/\b_\b/.test(name));
  const members = impls
    .filter((block) => !block.trait)
    .flatMap((block) => block.items.map((id: number) => crate.index[id]));
  return [
    ...(traits.length > 0 ? [`{ fn has<T: ${traits.sort().join(" + ")}>() {} has::<${path}>(); }`] : []),
    ...members.flatMap(({ name, inner }) =>
      inner.function
        ? call(types, `${path}::${name}`, inner.function)
        : [`let _: ${types.type(inner.assoc_const.type)} = ${path}::${name};`],
    ),
  ];
}

function call(types: Types, path: string, { sig, generics, header }: Json): string[] {
  if (generics.params.some(({ kind }: Json) => kind.const)) return [`let _ = ${path}::<1>;`];
  const inputs: string[] = sig.inputs.map(([, type]: Json) => types.type(type));
  const output = sig.output ? types.type(sig.output).replace(/.*\bimpl .*/, "_") : "()";
  // A generic argument comes from a generic function around the call.
  const parameters = inputs.flatMap((type, index) =>
    /\bimpl /.test(type) ? [`p${index}: ${type.replace(/^(&(?:mut )?)(impl .*)/, "$1($2)")}`] : [],
  );
  const given = inputs.map((type, index) => (/\bimpl /.test(type) ? `p${index}` : `any::<${type}>()`));
  const named = generics.params.filter(({ kind }: Json) => kind.type && !kind.type.is_synthetic);
  const bounds = [
    ...named.map(({ name, kind }: Json) => `${name}: ${types.bounds(kind.type.bounds)}`),
    ...generics.where_predicates.map(
      ({ bound_predicate: on }: Json) => `${types.type(on.type)}: ${types.bounds(on.bounds)}`,
    ),
  ];
  const body = `let _: ${output} = ${path}(${given.join(", ")})${header.is_async ? ".await" : ""};`;
  if (parameters.length + named.length === 0) return [body];
  const head = `async fn f<${named.map(({ name }: Json) => name).join(", ")}>(${parameters.join(", ")}) where ${bounds.join(", ")}`;
  return /(?<!')\b_\b/.test(head)
    ? [`// Not called, for a bound that cannot be named here: ${path}`]
    : [`{ ${head} { ${body} } }`];
}
