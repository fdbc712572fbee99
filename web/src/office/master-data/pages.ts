import type { OfficePage } from "../shell/index.ts";

const group = "Stammdaten";

export const pages: OfficePage[] = [
  {
    path: "stations",
    label: "Wachen",
    group,
    icon: "place",
    load: async () => (await import("./stations.tsx")).StationsPage,
  },
  {
    path: "vehicles",
    label: "Fahrzeuge",
    group,
    icon: "ambulance",
    load: async () => (await import("./vehicles.tsx")).VehiclesPage,
  },
  {
    path: "staff",
    label: "Personal",
    group,
    icon: "people",
    load: async () => (await import("./staff.tsx")).StaffPage,
  },
  {
    path: "hospitals",
    label: "Kliniken",
    group,
    icon: "hospital",
    load: async () => (await import("./hospitals.tsx")).HospitalsPage,
  },
];
