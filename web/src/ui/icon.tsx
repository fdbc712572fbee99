import { useMemo } from "preact/hooks";

/** Strokes on a 24-unit grid. */
const PATHS = {
  alarm: "M6 17v-6a6 6 0 0 1 12 0v6l1.5 2h-15zM10 22h4M12 3v2",
  ambulance:
    "M5 17H2V6h12v11H9M14 9h4l4 4v4h-3M14 17h1M5 17.5a2 2 0 1 0 4 0 2 2 0 1 0-4 0M15 17.5a2 2 0 1 0 4 0 2 2 0 1 0-4 0M8 9v4M6 11h4",
  back: "M15 5l-7 7 7 7",
  backspace: "M9 5h12v14H9l-7-7zM12 9l6 6M18 9l-6 6",
  camera: "M3 7h4l2-3h6l2 3h4v13H3zM8.5 13a3.5 3.5 0 1 0 7 0 3.5 3.5 0 1 0-7 0",
  chart: "M4 4v16h16M8 15l4-5 3 3 5-7",
  check: "M4 12.5l5 5L20 6.5",
  checklist: "M3 6l2 2 3-4M3 16l2 2 3-4M12 6h9M12 16h9",
  clock: "M3 12a9 9 0 1 0 18 0 9 9 0 1 0-18 0M12 7v5l3 2",
  close: "M6 6l12 12M18 6L6 18",
  cloud: "M7 19a5 5 0 0 1-.6-9.96 6 6 0 0 1 11.5 1A4.5 4.5 0 0 1 17.5 19z",
  disputed: "M4 9h16M4 15h16M16 4L8 20",
  down: "M5 9l7 7 7-7",
  download: "M12 3v12M7 10l5 5 5-5M4 20h16",
  drug: "M17 3l4 4M19 5l-3 3M13 5l6 6M14.5 6.5L6 15v3h3l8.5-8.5M6 18l-3 3M10 11l2 2",
  edit: "M4 20l1-5L16 4l4 4L9 19zM13.5 6.5l4 4",
  findings: "M2 12h4l3-8 5 16 3-8h5",
  forward: "M9 5l7 7-7 7",
  handover: "M4 8h15M15 4l4 4-4 4M20 16H5M9 12l-4 4 4 4",
  heart: "M12 20l-7.5-7.5a4.95 4.95 0 0 1 7.5-6.4 4.95 4.95 0 0 1 7.5 6.4z",
  hospital: "M5 21V4h14v17M2 21h20M12 7v6M9 10h6M10 21v-4h4v4",
  info: "M3 12a9 9 0 1 0 18 0 9 9 0 1 0-18 0M12 11v5M12 8v.01",
  link: "M10 14l4-4M11 6l1-1a4.95 4.95 0 0 1 7 7l-1 1M13 18l-1 1a4.95 4.95 0 0 1-7-7l1-1",
  list: "M9 6h12M9 12h12M9 18h12M4 6v.01M4 12v.01M4 18v.01",
  lock: "M5 11h14v10H5zM8 11V7a4 4 0 0 1 8 0v4",
  logout: "M10 4H4v16h6M9 12h12M17 8l4 4-4 4",
  measure: "M3 7h18v13H3zM9 7V4h6v3M12 10.5v6M9 13.5h6",
  message: "M3 4h18v13H9l-6 4z",
  moon: "M20 14.5A8.5 8.5 0 1 1 9.5 4 7 7 0 0 0 20 14.5",
  more: "M11 5a1 1 0 1 0 2 0 1 1 0 1 0-2 0M11 12a1 1 0 1 0 2 0 1 1 0 1 0-2 0M11 19a1 1 0 1 0 2 0 1 1 0 1 0-2 0",
  note: "M5 3h10l4 4v14H5zM9 12h6M9 16h6M14 3v5h5",
  offline: "M6.4 9.04A5 5 0 0 0 7 19h11M10 5.3a6 6 0 0 1 7.9 4.74 4.5 4.5 0 0 1 3.7 6.3M3 3l18 18",
  people:
    "M5.5 8a3.5 3.5 0 1 0 7 0 3.5 3.5 0 1 0-7 0M2 20a7 6 0 0 1 14 0M16 4.6a3.5 3.5 0 0 1 0 6.8M19 15a6 6 0 0 1 3 5",
  person: "M8 7a4 4 0 1 0 8 0 4 4 0 1 0-8 0M4 21a8 7 0 0 1 16 0",
  place: "M12 22s-7-6.5-7-12a7 7 0 0 1 14 0c0 5.5-7 12-7 12M9.5 10a2.5 2.5 0 1 0 5 0 2.5 2.5 0 1 0-5 0",
  plus: "M12 5v14M5 12h14",
  print: "M7 8V3h10v5M7 17H3V8h18v9h-4M7 13h10v8H7z",
  qr: "M4 4h6v6H4zM14 4h6v6h-6zM4 14h6v6H4zM14 14h3v3h3v3M14 20h2M20 14v.01",
  search: "M4 11a7 7 0 1 0 14 0 7 7 0 1 0-14 0M16 16l5 5",
  signature: "M3 16c4-2 7-8 5.5-11S4.5 9 7 15c1 2.5 3-1 4.5-3 0 3 1.5 4 4 1.5 1 2 3 2 5.5 1.5M3 21h18",
  star: "M12 3l2.8 5.9 6.2.9-4.5 4.5 1.1 6.4-5.6-3.1-5.6 3.1 1.1-6.4L3 9.8l6.2-.9z",
  sun: "M8 12a4 4 0 1 0 8 0 4 4 0 1 0-8 0M12 2v2M12 20v2M2 12h2M20 12h2M5 5l1.4 1.4M17.6 17.6L19 19M5 19l1.4-1.4M17.6 6.4L19 5",
  sync: "M20 11a8 8 0 0 0-14.5-3.5M5 3v5h5M4 13a8 8 0 0 0 14.5 3.5M19 21v-5h-5",
  trash: "M4 7h16M9 7V4h6v3M6 7l1 14h10l1-14M10 11v6M14 11v6",
  undo: "M8 4L3 9l5 5M3 9h12a5.5 5.5 0 0 1 0 11h-4",
  upload: "M12 16V4M7 9l5-5 5 5M4 20h16",
  warning: "M12 3l10 18H2zM12 10v4M12 17.5v.01",
} as const;

export type IconName = keyof typeof PATHS;

/** Decoration only: the control around it carries the name. */
export function Icon({ name, size = 22 }: { name: IconName; size?: number }) {
  return useMemo(
    () => (
      <svg class="icon" width={size} height={size} viewBox="0 0 24 24" aria-hidden="true">
        <path d={PATHS[name]} />
      </svg>
    ),
    [name, size],
  );
}

/** Two routes that meet in one heartbeat. */
export function Logo({ size = 32 }: { size?: number }) {
  return (
    <svg class="logo" width={size} height={size} viewBox="0 0 32 32" aria-hidden="true">
      <rect width="32" height="32" rx="8" />
      <path
        d="M5 9c5 0 3 7 8 7M5 23c5 0 3-7 8-7h2l2.5-6 3.5 12 2.5-6H27"
        fill="none"
        stroke="#fff"
        stroke-width="2.2"
        stroke-linecap="round"
        stroke-linejoin="round"
      />
    </svg>
  );
}
