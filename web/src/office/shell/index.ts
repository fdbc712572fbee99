export { formatDay } from "../../time/index.ts";
export { type Column, Filters, formatInstant, Page, Table } from "./layout.tsx";
export type { OfficePage, PageProps } from "./page.ts";
export { href, navigate, recordHref } from "./route.ts";
export { StationSelect, stations } from "./stations.tsx";
