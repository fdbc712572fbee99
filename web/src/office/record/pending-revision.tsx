import { api, Await, useLoaded } from "../../account/index.ts";
import type { PendingRevision as Pending } from "../../generated/PendingRevision.ts";
import type { RevisedField } from "../../generated/RevisedField.ts";
import { describeValue } from "../../record/index.ts";
import type { RecordView } from "../../summary/view.ts";
import { Button, Card } from "../../ui/index.ts";
import type { RecordProps } from "./open-record.ts";
import { act } from "./reason-sheet.tsx";

/** For an export of an earlier release that the present one would write differently. */
export function PendingRevision(props: RecordProps) {
  const { path, status } = props.record;
  const loaded = useLoaded(
    async () => (status.state === "final" ? api.get<Pending | null>(`${path}/pending-revision`) : null),
    [props.record],
  );
  if (!loaded.data && loaded.error === undefined) return null;
  return (
    <Card icon="download" title="Neue Fassung nötig" class="needs-office pending-revision">
      <Await loaded={loaded}>{(pending) => pending && <Differences pending={pending} {...props} />}</Await>
    </Card>
  );
}

function Differences({ pending, ...props }: RecordProps & { pending: Pending }) {
  const { view, path } = props.record;
  const issue = () =>
    act(props, {
      title: "Neue Fassung ausstellen",
      submit: "Ausstellen",
      done: "Die neue Fassung ist ausgestellt.",
      perform: (reason) => api.post(`${path}/revisions`, { reason }),
      children: (
        <p>
          Sie ersetzt den bisherigen Export und geht mit der nächsten Lieferung ans Register. Einträge und
          Unterschriften bleiben, wie sie sind.
        </p>
      ),
    });
  return (
    <>
      <p class="muted small">
        Eine frühere Programmversion hat den Datensatz anders aus den Einträgen abgeleitet. Der bisherige
        Export gilt, bis Sie ihn ersetzen.
      </p>
      {[...new Set(pending.changes.map(({ unit }) => unit))].map((unit) => (
        <section key={unit}>
          <h3>{view.unitName(unit)}</h3>
          <ul class="list">
            {pending.changes
              .filter((change) => change.unit === unit)
              .map((change) => (
                <Change key={change.name} view={view} change={change} />
              ))}
          </ul>
        </section>
      ))}
      {pending.is_complete ? (
        <Button variant="primary" onClick={issue}>
          Neue Fassung ausstellen
        </Button>
      ) : (
        <p>
          Dafür fehlen noch Angaben, die beim Fahrzeug stehen. Sind sie ergänzt und ist neu unterschrieben,
          entsteht die neue Fassung von selbst.
        </p>
      )}
    </>
  );
}

function Change({ view: { rules }, change }: { view: RecordView; change: RevisedField }) {
  const { name, before, after } = change;
  const field = rules.field(name);
  const section = field && rules.rulebook.sections[field.section];
  const words = (values: string[]) =>
    values.map((value) => describeValue(rules, name, value)).join(", ") || "keine Angabe";
  return (
    <li>
      <strong>{field?.label}</strong> <span class="muted small">{section?.label}</span>
      <span class="list-row-detail">bisher: {words(before)}</span>
      <span>neu: {words(after)}</span>
    </li>
  );
}
