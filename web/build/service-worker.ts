import { createHash } from "node:crypto";
import { readdir, readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { transformWithOxc, type Plugin, type Rolldown } from "vite";

/**
 * Writes `sw.js` with the list of exactly those files that one page can ever load, so that a
 * vehicle's tablet does not download the office.
 */
export function serviceWorker({ page, source }: { page: string; source: string }): Plugin {
  let publicDir = "";
  return {
    name: "rendezvous:service-worker",
    apply: "build",
    configResolved(config) {
      publicDir = config.publicDir;
    },
    async writeBundle({ dir = "" }, bundle) {
      // The large icons are for installing the app, which the system does once, and online.
      const unhashed = ["index.html", ...(await readdir(publicDir)).filter((file) => !file.endsWith(".png"))];
      const html = await readFile(join(dir, "index.html"), "utf8");
      const files = [...unhashed, ...reachable(bundle, html)].sort();
      if (!files.some((file) => file.startsWith(`assets/${page}-`)))
        this.error(`The page "${page}" has no script.`);

      const version = createHash("sha256").update(files.join());
      for (const file of unhashed) version.update(await readFile(join(dir, file)));
      const release = {
        version: version.digest("hex").slice(0, 16),
        files: files.map((file) => (file === "index.html" ? "/" : `/${file}`)),
      };
      const { code } = await transformWithOxc(await readFile(source, "utf8"), source);
      // A classic script: not every browser in the field runs service workers as modules.
      const script = code.replace(/^export \{\};?$/m, "");
      await writeFile(join(dir, "sw.js"), `const RELEASE = ${JSON.stringify(release)};\n${script}`);
    },
  };
}

/** Follows file names through the output. Unlike the import graph, this also finds workers and their wasm. */
function reachable(bundle: Rolldown.OutputBundle, html: string): Set<string> {
  const assets = Object.values(bundle).filter(({ fileName }) => fileName.startsWith("assets/"));
  const found = new Set<string>();
  const texts = [html];
  for (const text of texts) {
    for (const asset of assets) {
      if (found.has(asset.fileName) || !text.includes(asset.fileName.slice("assets/".length))) continue;
      found.add(asset.fileName);
      if (/\.(js|css)$/.test(asset.fileName)) {
        texts.push(asset.type === "chunk" ? asset.code : Buffer.from(asset.source).toString());
      }
    }
  }
  return found;
}
