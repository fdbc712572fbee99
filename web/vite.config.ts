import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { defineConfig, type UserConfig } from "vite";
import { precompress } from "./build/precompress.ts";
import { serviceWorker } from "./build/service-worker.ts";
import { stripWasm } from "./build/strip-wasm.ts";

const root = import.meta.dirname;

/** The crew app is at the top; every folder with an index.html is a page of its own. */
const pages = readdirSync(root)
  .filter((folder) => folder !== "dist" && existsSync(join(root, folder, "index.html")))
  .map((folder) => [folder, join(root, folder, "index.html")]);

const backend = { target: process.env.RENDEZVOUS_URL ?? "http://127.0.0.1:8080" };

const building = (input: Record<string, string>): UserConfig => ({
  root,
  appType: "mpa",
  define: { __APP_VERSION__: JSON.stringify(process.env.CARGO_PKG_VERSION ?? "dev") },
  worker: { format: "es", plugins: () => [stripWasm()] },
  build: {
    target: "es2022",
    emptyOutDir: true,
    // The content security policy allows neither data: URLs for scripts nor inline code.
    assetsInlineLimit: 0,
    modulePreload: { polyfill: false },
    reportCompressedSize: false,
    rolldownOptions: { input },
  },
});

export default defineConfig({
  ...building({ crew: join(root, "index.html"), ...Object.fromEntries(pages) }),
  plugins: [
    serviceWorker({ page: "crew", source: join(root, "src/device/offline/service-worker.ts") }),
    precompress(),
  ],
  server: { proxy: { "/api": backend, "/sync": { ...backend, ws: true } } },
});
