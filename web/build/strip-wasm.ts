import type { Plugin } from "vite";

const HEADER_BYTES = 8;
const CUSTOM_SECTION = 0;

/** Drops a module's custom sections. In Automerge's they are function names for debuggers, a fifth of the file. */
export function stripWasm(): Plugin {
  return {
    name: "rendezvous:strip-wasm",
    apply: "build",
    generateBundle(_, bundle) {
      for (const file of Object.values(bundle)) {
        if (file.type === "asset" && file.fileName.endsWith(".wasm"))
          file.source = stripped(Buffer.from(file.source));
      }
    },
  };
}

function stripped(module: Buffer): Buffer {
  const kept = [module.subarray(0, HEADER_BYTES)];
  for (let start = HEADER_BYTES; start < module.length;) {
    // A section is its kind, its size in LEB128, and its content.
    let end = start + 1;
    let size = 0;
    for (let shift = 0, hasMore = true; hasMore; shift += 7) {
      const byte = module.readUInt8(end++);
      size += (byte & 0x7f) * 2 ** shift;
      hasMore = byte >= 0x80;
    }
    if (module[start] !== CUSTOM_SECTION) kept.push(module.subarray(start, end + size));
    start = end + size;
  }
  return Buffer.concat(kept);
}
