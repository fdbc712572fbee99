export { MappedPreview, Unused } from "./mapping-form.tsx";
export { SPREADSHEETS, usePreview } from "./preview.ts";
