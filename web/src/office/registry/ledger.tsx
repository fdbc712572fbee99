import { useState } from "preact/hooks";
import { api } from "../../account/index.ts";
import type { Delivery } from "../../generated/Delivery.ts";
import type { LedgerEntry } from "../../generated/LedgerEntry.ts";
import type { LedgerStatus } from "../../generated/LedgerStatus.ts";
import { askToConfirm, Badge, Button, Card, Checkbox, type Tone } from "../../ui/index.ts";
import { formatDay, formatInstant, recordHref, Table } from "../shell/index.ts";
import { Code } from "./parts.tsx";

const STATUS: Record<LedgerStatus, [label: string, tone: Tone]> = {
  open: ["offen", "neutral"],
  ready: ["bereit", "info"],
  delivered: ["geliefert", "success"],
  changed: ["seit der Lieferung geändert", "warning"],
  withdrawn: ["geliefert, gilt so nicht mehr", "warning"],
};

export function saveFile({ id, file_name }: Delivery): Promise<void> {
  return api.save(`/registry/deliveries/${id}/file`, file_name);
}

export function Deliveries({
  deliveries,
  onChange,
}: {
  deliveries: Delivery[];
  onChange: () => Promise<void>;
}) {
  if (deliveries.length === 0) return null;
  const lastSent = deliveries.find(({ channel, state }) => channel === "sftp" && state !== "cancelled");
  const send = async ({ id, state, file_name }: Delivery) => {
    const question = {
      title: "Noch einmal senden?",
      text: `${file_name} wurde schon übertragen.`,
      confirm: "Senden",
    };
    if (state === "delivered" && !(await askToConfirm(question))) return;
    await api.post(`/registry/deliveries/${id}/attempts`);
    await onChange();
  };
  const actions = (delivery: Delivery) =>
    delivery.state !== "cancelled" && (
      <>
        <Button variant="quiet" onClick={() => saveFile(delivery).then(onChange)}>
          Speichern
        </Button>
        {delivery === lastSent && (
          <Button variant="quiet" onClick={() => send(delivery)}>
            Erneut senden
          </Button>
        )}
        {delivery.state === "pending" && (
          <Button
            variant="quiet"
            onClick={() => api.delete(`/registry/deliveries/${delivery.id}`).then(onChange)}
          >
            Abbrechen
          </Button>
        )}
      </>
    );
  return (
    <Card title="Lieferungen">
      <Table
        caption="Lieferungen"
        rows={deliveries}
        rowKey={({ id }) => id}
        empty=""
        columns={[
          {
            header: "Datei",
            cell: (delivery) => (
              <div class="registry-lines">
                <Code>{delivery.file_name}</Code>
                <span class="muted small">
                  {formatInstant(delivery.created_at)} · {delivery.created_by.replace(/^account:/, "")}
                </span>
                {delivery.provisional && <Badge tone="warning">vorläufige Codes</Badge>}
              </div>
            ),
          },
          { header: "Datensätze", kind: "number", cell: (delivery) => delivery.data_sets },
          { header: "Stand", cell: (delivery) => <Progress delivery={delivery} /> },
          { header: "Aktionen", kind: "actions", cell: actions },
        ]}
      />
    </Card>
  );
}

function Progress({ delivery }: { delivery: Delivery }) {
  const { state, channel, delivered_at, last_error, next_attempt_at } = delivery;
  if (state === "cancelled") return <Badge>abgebrochen</Badge>;
  if (state === "delivered" && delivered_at)
    return (
      <Badge tone="success" icon="check">
        {channel === "sftp" ? "gesendet" : "heruntergeladen"} {formatInstant(delivered_at)}
      </Badge>
    );
  if (!last_error)
    return <Badge tone="info">{channel === "sftp" ? "wird gesendet" : "nicht abgeholt"}</Badge>;
  return (
    <div class="registry-lines">
      <Badge tone="danger">{delivery.attempts}. Versuch fehlgeschlagen</Badge>
      <span class="small">{last_error}</span>
      <span class="muted small">
        {next_attempt_at
          ? `Nächster Versuch: ${formatInstant(next_attempt_at)}`
          : "Kein weiterer Versuch geplant."}
      </span>
    </div>
  );
}

export function Entries({ entries }: { entries: LedgerEntry[] }) {
  const [hideDone, setHideDone] = useState(false);
  const isDone = (entry: LedgerEntry) =>
    entry.status === "delivered" && !entry.amended && entry.errors.length === 0;
  return (
    <Card
      title="Datensätze des Monats"
      action={
        <Checkbox checked={hideDone} onChange={setHideDone}>
          Erledigte ausblenden
        </Checkbox>
      }
    >
      <Table
        caption="Datensätze des Monats"
        rows={entries.filter((entry) => !hideDone || !isDone(entry))}
        rowKey={({ record, unit, order_number }) => `${record} ${unit} ${order_number}`}
        empty={entries.length > 0 ? "Alles erledigt" : "Keine Einsätze in diesem Monat"}
        columns={[
          { header: "Datum", cell: (entry) => formatDay(entry.mission_date) },
          {
            header: "Auftrag",
            cell: (entry) => <a href={recordHref(entry.record)}>{entry.order_number ?? "ohne Nummer"}</a>,
          },
          { header: "Fahrzeug", cell: (entry) => entry.unit_name },
          { header: "Revision", kind: "number", cell: (entry) => entry.revision ?? "–" },
          { header: "Stand", cell: (entry) => <Status entry={entry} /> },
          {
            header: "Geliefert",
            cell: (entry) => (
              <div class="registry-lines small">
                {entry.delivered.map(({ file_name, revision, at }) => (
                  <span key={file_name} title={file_name}>
                    Revision {revision} am {formatInstant(at)}
                  </span>
                ))}
              </div>
            ),
          },
        ]}
      />
    </Card>
  );
}

function Status({ entry }: { entry: LedgerEntry }) {
  const [label, tone] = STATUS[entry.status];
  return (
    <div class="registry-lines">
      <div class="row">
        {(entry.status !== "ready" || entry.errors.length === 0) && <Badge tone={tone}>{label}</Badge>}
        {entry.amended && <Badge tone="warning">Nachtrag ohne Unterschrift</Badge>}
        {entry.provisional && <Badge tone="warning">vorläufige Codes</Badge>}
        {entry.errors.length > 0 && <Badge tone="danger">Fehler</Badge>}
      </div>
      {entry.errors.map(({ message }) => (
        <span key={message} class="small">
          {message}
        </span>
      ))}
    </div>
  );
}
