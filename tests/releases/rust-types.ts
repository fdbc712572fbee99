/** Writes the types of rustdoc's JSON as Rust. One that a program could not name is left to inference. */

export type Json = ReturnType<typeof JSON.parse>;

/** Those that `tests/Cargo.toml` depends on. */
const CRATES = ["anyhow", "automerge", "fastrand", "jiff", "serde", "serde_json", "tokio"];
/** Where rustdoc knows an item by a private path. */
const PUBLIC_PATHS: [RegExp, string][] = [
  [/^(core|alloc)::/, "std::"],
  [/^serde_core::/, "serde::"],
  [/^std::collections::.*::(\w+(Map|Set))$/, "std::collections::$1"],
  [/^std::(io|iter|ops|net|str|future|sync(?=::poison))::.*::(\w+)$/, "std::$1::$2"],
  [/^jiff::(civil|tz)::.*::(\w+)$/, "jiff::$1::$2"],
  [/^(jiff|automerge|fastrand)::(?!civil::|tz::|sync::).*::(\w+)$/, "$1::$2"],
];

export const kindOf = (tagged: Json): [string, Json] =>
  typeof tagged === "string" ? [tagged, undefined] : Object.entries<Json>(tagged)[0];

export class Types {
  readonly #crate: Json;
  readonly #publicPaths: Map<string, string>;
  readonly #self: string;

  /** `publicPaths` has our own items by the path of their definition. */
  constructor(crate: Json, publicPaths: Map<string, string>, self = "_") {
    this.#crate = crate;
    this.#publicPaths = publicPaths;
    this.#self = self;
  }

  within(self: string): Types {
    return new Types(this.#crate, this.#publicPaths, self);
  }

  type(type: Json): string {
    const [kind, inner] = kindOf(type);
    switch (kind) {
      case "primitive":
        return inner === "never" ? "_" : inner;
      case "generic":
        return inner === "Self" ? this.#self : inner;
      case "resolved_path":
        return this.path(inner);
      case "borrowed_ref":
        return `&${inner.lifetime === "'static" ? "'static " : ""}${inner.is_mutable ? "mut " : ""}${this.type(inner.type)}`;
      case "slice":
        return `[${this.type(inner)}]`;
      case "array":
        return `[${this.type(inner.type)}; ${/^\d+$/.test(inner.len) ? inner.len : "_"}]`;
      case "tuple":
        return `(${inner.map((part: Json) => `${this.type(part)},`).join(" ")})`;
      case "impl_trait":
        return `impl ${this.bounds(inner)}`;
      default:
        return "_";
    }
  }

  bounds(bounds: Json[]): string {
    return bounds
      .map(({ trait_bound, outlives }) =>
        trait_bound
          ? `${trait_bound.modifier === "maybe" ? "?" : ""}${this.path(trait_bound.trait)}`
          : outlives,
      )
      .filter(Boolean)
      .join(" + ");
  }

  path({ id, args }: Json): string {
    const defined: string = this.#crate.paths[id]?.path.join("::") ?? "";
    const foreign = PUBLIC_PATHS.reduce((path, [from, to]) => path.replace(from, to), defined);
    const name =
      this.#publicPaths.get(defined) ?? (["std", ...CRATES].includes(foreign.split("::")[0]) && foreign);
    return name ? name + this.#arguments(args) : "_";
  }

  #arguments(args: Json): string {
    if (args?.parenthesized) {
      const { inputs, output } = args.parenthesized;
      return `(${inputs.map((input: Json) => this.type(input)).join(", ")})${output ? ` -> ${this.type(output)}` : ""}`;
    }
    const { args: given = [], constraints = [] } = args?.angle_bracketed ?? {};
    const all = [
      ...given.map(({ type, lifetime }: Json) =>
        type ? this.type(type) : lifetime === "'static" ? lifetime : lifetime ? "'_" : "_",
      ),
      ...constraints.map(({ name, binding }: Json) => `${name} = ${this.type(binding.equality.type)}`),
    ];
    return all.length > 0 ? `<${all.join(", ")}>` : "";
  }
}
