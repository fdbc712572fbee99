import assert from "node:assert/strict";
import { join } from "node:path";
import { build } from "../../web/node_modules/vite/dist/node/index.js";

/** A fault to build into the device: in which file, and what to replace by what. */
export type Bug = readonly [file: string, good: string, bad: string];

/** Builds `page.ts` with the app's own bundler. It gives the files by their address. */
export async function buildPage(bug?: Bug): Promise<Map<string, string | Uint8Array>> {
  let isPlanted = false;
  const planting = () => ({
    name: "planted-bug",
    enforce: "pre" as const,
    transform(code: string, id: string) {
      if (!bug || !id.endsWith(bug[0]) || !code.includes(bug[1])) return null;
      isPlanted = true;
      return code.replace(bug[1], bug[2]);
    },
  });
  const { output } = await build({
    root: import.meta.dirname,
    configFile: false,
    logLevel: "error",
    define: { __APP_VERSION__: JSON.stringify("simulation") },
    plugins: [planting()],
    worker: { format: "es", plugins: () => [planting()] },
    build: {
      write: false,
      assetsInlineLimit: 0,
      rolldownOptions: { input: join(import.meta.dirname, "page.ts"), output: { entryFileNames: "page.js" } },
    },
  });
  assert.ok(!bug || isPlanted, `${bug?.[0]} no longer has: ${bug?.[1]}`);
  const files = output.map((file) => [`/${file.fileName}`, file.code ?? file.source]);
  return new Map([["/", '<script type="module" src="/page.js"></script>'], ...files]);
}
