import { RecordPage } from "../record/record-page.tsx";
import type { PageProps } from "../shell/index.ts";
import { WorkList } from "./work-list.tsx";

/** `#/records`, and `#/records/<id>/<tab>` */
export function RecordsPage({ segments: [id, tab], query }: PageProps) {
  return id === undefined ? <WorkList query={query} /> : <RecordPage key={id} id={id} tab={tab} />;
}
