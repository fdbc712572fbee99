import type { OfficePage } from "../shell/index.ts";

export const pages: OfficePage[] = [
  {
    path: "quality",
    label: "Qualität",
    group: "Auswertung",
    icon: "chart",
    load: () => import("./quality-page.tsx").then((module) => module.QualityPage),
  },
];
