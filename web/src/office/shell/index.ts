export { formatDay } from "../../time/index.ts";
export { type Column, counted, Filters, formatInstant, Page, Pager, Table } from "./layout.tsx";
export type { OfficePage, PageProps } from "./page.ts";
export { href, navigate, recordHref } from "./route.ts";
export { loadStations, stationName, StationSelect, stations } from "./stations.tsx";
export { useRefresh } from "./refresh.ts";
