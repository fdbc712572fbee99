import { useState } from "preact/hooks";
import { api } from "../../account/index.ts";
import type { RecordLink } from "../../generated/RecordLink.ts";
import { Button, Card, Checkbox, ListRow } from "../../ui/index.ts";
import { formatInstant, navigate } from "../shell/index.ts";
import type { OpenRecord, RecordProps } from "./open-record.ts";
import { act, offer, ReasonSheet } from "./reason-sheet.tsx";

/** The rare acts, kept apart from the everyday ones. */
export function Interventions(props: RecordProps) {
  const { record } = props;
  const links = record.status.links.filter(({ state }) => state === "linked");
  const erase = () =>
    offer({ reload: async () => navigate("records") }, (close) => (
      <EraseSheet record={record} onClose={close} />
    ));
  return (
    <div class="stack record-interventions">
      <Card icon="people" title="Falscher Beitritt">
        <p class="muted">
          Ein Fahrzeug, das diesen Patienten nicht versorgt hat, verliert den Zugang. Seine Einträge zählen
          hier nicht mehr.
        </p>
        <ul class="list">
          {record.status.units.map(({ id, name }) => (
            <ListRow
              key={id}
              title={name}
              end={
                <Button
                  variant="danger"
                  aria-label={`Beitritt zurücknehmen: ${name}`}
                  onClick={() => removeUnit(props, id, name)}
                >
                  Beitritt zurücknehmen
                </Button>
              }
            />
          ))}
          {record.status.departed.map((id) => (
            <ListRow key={id} title={record.view.unitName(id)} detail="ausgetreten" />
          ))}
        </ul>
      </Card>
      <Card icon="link" title="Falsche Verknüpfung">
        <p class="muted">
          {links.length === 0
            ? "Dieses Protokoll ist mit keinem anderen verknüpft."
            : "Sind es doch zwei Patienten, wird daraus wieder je ein Protokoll. Jedes behält, was seine Fahrzeuge geschrieben haben."}
        </p>
        {links.map((link, index) => (
          <div key={link.document + link.other} class="row">
            <Button variant="danger" onClick={() => unlink(props, link)}>
              Verknüpfung {links.length > 1 && `${index + 1} `}lösen
            </Button>
          </div>
        ))}
      </Card>
      <Card icon="trash" title="Löschen">
        <p class="muted">
          Entfernt alle Einträge und Exporte endgültig. Im Zugriffsprotokoll bleibt, wer gelöscht hat und
          warum.
        </p>
        <div class="row">
          <Button variant="danger" onClick={erase}>
            Protokoll löschen
          </Button>
        </div>
      </Card>
    </div>
  );
}

function removeUnit(props: RecordProps, unit: string, name: string): Promise<void> {
  return act(props, {
    title: `Beitritt von ${name} zurücknehmen`,
    submit: "Zurücknehmen",
    done: `${name} gehört nicht mehr zu diesem Protokoll.`,
    danger: true,
    perform: (reason) => api.delete(`${props.record.path}/members/${unit}`, { reason }),
    children: (
      <p>Ändern sich dadurch die Datensätze der anderen Fahrzeuge, müssen diese neu unterschreiben.</p>
    ),
  });
}

function unlink(props: RecordProps, { document, other }: RecordLink): Promise<void> {
  return act(props, {
    title: "Verknüpfung lösen",
    submit: "Lösen",
    done: "Es sind wieder zwei Protokolle.",
    danger: true,
    perform: (reason) => api.delete(`/records/${document}/links/${other}`, { reason }),
    children: (
      <p>
        Beide Protokolle stehen danach einzeln in der Arbeitsliste. Fahrzeuge, deren Datensatz sich ändert,
        müssen neu unterschreiben.
      </p>
    ),
  });
}

function EraseSheet({ record, onClose }: { record: OpenRecord; onClose: (acted?: true) => void }) {
  const [isSure, setSure] = useState(false);
  const units = record.status.units.map(({ name }) => name).join(" und ");
  return (
    <ReasonSheet
      record={record}
      title="Protokoll löschen"
      submit="Endgültig löschen"
      done="Das Protokoll ist gelöscht."
      danger
      disabled={!isSure}
      perform={(reason) => api.delete(record.path, { reason })}
      onClose={onClose}
    >
      <p>
        <strong>
          Einsatz vom {formatInstant(record.view.began)}
          {units && `, ${units}`}
        </strong>
      </p>
      <p>
        Das lässt sich nicht rückgängig machen. Was schon ans Register geliefert oder in Sicherungen kopiert
        wurde, bleibt dort.
      </p>
      <Checkbox checked={isSure} onChange={setSure}>
        Das Protokoll muss nicht aufbewahrt werden.
      </Checkbox>
    </ReasonSheet>
  );
}
