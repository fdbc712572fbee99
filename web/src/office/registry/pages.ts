import type { OfficePage } from "../shell/index.ts";

export const pages: OfficePage[] = [
  {
    path: "registry/delivery",
    label: "Lieferung",
    group: "Register",
    icon: "upload",
    load: () => import("./delivery-page.tsx").then((module) => module.DeliveryPage),
  },
  {
    path: "registry/check",
    label: "Datei prüfen",
    group: "Register",
    icon: "checklist",
    load: () => import("./check-page.tsx").then((module) => module.CheckPage),
  },
  {
    path: "registry/codes",
    label: "Codelisten",
    group: "Register",
    icon: "list",
    load: () => import("./codes-page.tsx").then((module) => module.CodesPage),
  },
  {
    path: "registry/hospitals",
    label: "Klinikverzeichnis",
    group: "Register",
    icon: "hospital",
    adminOnly: true,
    load: () => import("./hospitals-page.tsx").then((module) => module.HospitalsPage),
  },
];
