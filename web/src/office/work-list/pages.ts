import type { OfficePage } from "../shell/index.ts";

export const pages: OfficePage[] = [
  {
    path: "records",
    label: "Arbeitsliste",
    group: "Einsätze",
    icon: "checklist",
    load: async () => (await import("./records-page.tsx")).RecordsPage,
  },
];
