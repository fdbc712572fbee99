import { api, Await, useLoaded } from "../../account/index.ts";
import type { Revision } from "../../generated/Revision.ts";
import { Badge, Banner, Button, EmptyState } from "../../ui/index.ts";
import { formatInstant, Table } from "../shell/index.ts";
import type { RecordProps } from "./open-record.ts";

export function Revisions({ record }: RecordProps) {
  const loaded = useLoaded(() => api.get<Revision[]>(`${record.path}/revisions`), [record]);
  const download = ({ document, revision }: Revision) =>
    api.save(`/records/${document}/revisions/${revision}`, "export.xml");
  return (
    <Await loaded={loaded}>
      {(revisions) => (
        <>
          {record.status.state === "amended" && (
            <Banner tone="warning">
              Seit dem Export hat sich etwas geändert. Er gilt weiter, bis die betroffenen Fahrzeuge neu
              unterschrieben haben.
            </Banner>
          )}
          <Table<Revision>
            caption="Exporte"
            rows={revisions.toReversed()}
            rowKey={({ document, revision }) => `${document}/${revision}`}
            empty={
              <EmptyState icon="download" title="Noch kein Export">
                Er entsteht, sobald alle Fahrzeuge unterschrieben haben und nichts mehr fehlt.
              </EmptyState>
            }
            columns={[
              {
                header: "Fassung",
                cell: (row) => (
                  <span class="row">
                    <strong>{row.revision}</strong>
                    {row === revisions.at(-1) ? <Badge tone="success">gültig</Badge> : <Badge>ersetzt</Badge>}
                    {row.provisional && <Badge tone="warning">vorläufig</Badge>}
                  </span>
                ),
              },
              { header: "Erstellt", cell: ({ at }) => formatInstant(at) },
              {
                header: "Herunterladen",
                kind: "actions",
                cell: (row) => (
                  <Button variant="quiet" icon="download" onClick={() => download(row)}>
                    Fassung {row.revision}
                  </Button>
                ),
              },
            ]}
          />
          {revisions.some(({ provisional }) => provisional) && (
            <p class="muted">
              „Vorläufig“: Die Datei enthält einen angenommenen Code für Diagnose, Medikament oder Infusion,
              der nicht aus der Liste des Registers stammt.
            </p>
          )}
        </>
      )}
    </Await>
  );
}
