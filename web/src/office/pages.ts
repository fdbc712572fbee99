import type { OfficePage } from "./shell/page.ts";

/** Each folder beside this file names its own pages. */
const folders = import.meta.glob<OfficePage[]>("./*/pages.ts", { eager: true, import: "pages" });

export const pages: readonly OfficePage[] = Object.values(folders).flat();
