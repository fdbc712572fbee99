import { useRef } from "preact/hooks";
import { RecordPage } from "../record/record-page.tsx";
import { href, type PageProps } from "../shell/index.ts";
import { WorkList } from "./work-list.tsx";

/** `#/records`, and `#/records/<id>/<tab>` */
export function RecordsPage({ segments: [id, tab], query }: PageProps) {
  // The way back from a record leads to the filter and page that it was opened from.
  const listQuery = useRef(new URLSearchParams());
  if (id === undefined) listQuery.current = query;
  return id === undefined ? (
    <WorkList query={query} />
  ) : (
    <RecordPage key={id} id={id} tab={tab} back={href("records", listQuery.current)} />
  );
}
