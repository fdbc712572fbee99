import { build, type InlineConfig, type Plugin, type ResolvedConfig } from "vite";

/**
 * Builds one more page into the same folder, sharing no file with the others. It then starts from one script and one
 * style sheet, where each shared chunk would cost a tablet another request to its service worker.
 */
export function separatePage(page: InlineConfig): Plugin {
  let main: ResolvedConfig;
  return {
    name: "rendezvous:separate-page",
    apply: "build",
    configResolved(config) {
      main = config;
    },
    async writeBundle({ dir }) {
      const into = { outDir: dir, emptyOutDir: false, minify: main.build.minify };
      await build({ ...page, configFile: false, logLevel: main.logLevel, build: { ...page.build, ...into } });
    },
  };
}
