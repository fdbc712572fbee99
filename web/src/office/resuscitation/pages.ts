import type { OfficePage } from "../shell/index.ts";

export const pages: OfficePage[] = [
  {
    path: "resuscitation",
    label: "Reanimationen",
    group: "Auswertung",
    icon: "heart",
    load: () => import("./register-page.tsx").then((module) => module.RegisterPage),
  },
  {
    path: "catalogues",
    label: "Stichworte",
    group: "Stammdaten",
    icon: "alarm",
    load: () => import("./catalogues-page.tsx").then((module) => module.CataloguesPage),
  },
];
