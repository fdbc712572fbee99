/** A record as people read it, for the crew app, the office and the hospital. Nothing here writes or syncs. */

export { FieldHistory } from "./field-history.tsx";
export { PrintedProtocol } from "./print/protocol-sheet.tsx";
export { type Names, type RecordSource, RecordView, useRecordView } from "./view.ts";
export { pathLabel, valueText } from "./wording/paths.ts";
export { type Side, sidesAt, sidesOf } from "./disputes.ts";
