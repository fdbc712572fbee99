import type { AuditEntry } from "../../generated/AuditEntry.ts";
import { formatInstant, recordHref, Table } from "../shell/index.ts";
import { ACTIONS, actorText, detailText, type Names } from "./wording.ts";

export function AuditTable(props: { entries: readonly AuditEntry[]; names: Names; withRecords?: boolean }) {
  const { entries, names } = props;
  const record = {
    header: "Protokoll",
    cell: ({ document }: AuditEntry) =>
      document && (
        <a href={recordHref(document)}>
          <code>{document.slice(0, 8)}</code>
        </a>
      ),
  };
  return (
    <Table<AuditEntry>
      caption="Zugriffsprotokoll"
      rows={entries}
      rowKey={({ seq }) => seq}
      empty="Kein Eintrag in diesem Abschnitt"
      columns={[
        { header: "Nr.", kind: "number", cell: ({ seq }) => <span class="muted unbroken">{seq}</span> },
        { header: "Zeit", cell: ({ at }) => <span class="unbroken">{formatInstant(at)}</span> },
        { header: "Wer", cell: (entry) => <span class="unbroken">{actorText(entry, names)}</span> },
        {
          header: "Was",
          cell: (entry) => (
            <>
              {ACTIONS[entry.action]}
              <span class="list-row-detail free-text technical">{detailText(entry, names)}</span>
            </>
          ),
        },
        ...(props.withRecords ? [record] : []),
      ]}
    />
  );
}
