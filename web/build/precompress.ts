import { createHash } from "node:crypto";
import { existsSync } from "node:fs";
import { copyFile, mkdir, readdir, readFile, rename, writeFile } from "node:fs/promises";
import { join, resolve } from "node:path";
import { promisify } from "node:util";
import { brotliCompress, gzip } from "node:zlib";
import type { Plugin } from "vite";

const COMPRESSIBLE = /\.(html|js|css|wasm|svg|json|webmanifest)$/;

/** Automerge's wasm takes Brotli many seconds and rarely changes, so files this large are cached. */
const CACHED_FROM_BYTES = 1_000_000;

const ENCODINGS = {
  br: promisify(brotliCompress),
  gz: (content: Buffer) => promisify(gzip)(content, { level: 9 }),
};

/** Writes `.br` and `.gz` beside every compressible file, for the server to send as they are. */
export function precompress(): Plugin {
  let outDir = "";
  let cacheDir = "";

  async function compress(file: string) {
    const content = await readFile(file);
    for (const [suffix, encode] of Object.entries(ENCODINGS)) {
      if (content.length < CACHED_FROM_BYTES) {
        await writeFile(`${file}.${suffix}`, await encode(content));
        continue;
      }
      const cached = join(cacheDir, `${createHash("sha256").update(content).digest("hex")}.${suffix}`);
      if (!existsSync(cached)) {
        await mkdir(cacheDir, { recursive: true });
        await writeFile(`${cached}.${process.pid}`, await encode(content));
        await rename(`${cached}.${process.pid}`, cached);
      }
      await copyFile(cached, `${file}.${suffix}`);
    }
  }

  return {
    name: "rendezvous:precompress",
    apply: "build",
    configResolved(config) {
      outDir = resolve(config.root, config.build.outDir);
      cacheDir = join(config.cacheDir, "precompress");
    },
    writeBundle: {
      order: "post",
      sequential: true,
      async handler() {
        const files = await readdir(outDir, { recursive: true });
        await Promise.all(
          files.filter((file) => COMPRESSIBLE.test(file)).map((file) => compress(join(outDir, file))),
        );
      },
    },
  };
}
