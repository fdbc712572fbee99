import type { OfficePage } from "../shell/index.ts";

const group = "Zugang";

export const pages: OfficePage[] = [
  {
    path: "devices",
    label: "Geräte",
    group,
    icon: "qr",
    load: async () => (await import("./devices.tsx")).DevicesPage,
  },
  {
    path: "accounts",
    label: "Konten",
    group,
    icon: "lock",
    adminOnly: true,
    load: async () => (await import("./accounts.tsx")).AccountsPage,
  },
  {
    path: "audit",
    label: "Zugriffsprotokoll",
    group,
    icon: "list",
    adminOnly: true,
    load: async () => (await import("../audit/audit-page.tsx")).AuditPage,
  },
];
