import type { ComponentChildren } from "preact";
import { api, Await, useLoaded } from "../../account/index.ts";
import { isProblem } from "../../api/index.ts";
import type { RecordLink } from "../../generated/RecordLink.ts";
import type { RecordPreview } from "../../generated/RecordPreview.ts";
import { describeValue } from "../../record/index.ts";
import { Button, Card, Facts } from "../../ui/index.ts";
import { formatDay, formatInstant } from "../shell/index.ts";
import type { OpenRecord, RecordProps } from "./open-record.ts";
import { act } from "./reason-sheet.tsx";

/** Late joins and proposed links that wait for a decision. */
export function Approvals(props: RecordProps) {
  const { path, status, view } = props.record;
  return (
    <>
      {status.waiting.map((unit) => (
        <Card key={unit} icon="people" title={`${view.unitName(unit)} möchte beitreten`} class="needs-office">
          <p>Mit der Freigabe sieht das Fahrzeug das Protokoll, und seine Einträge zählen.</p>
          <Decision {...props} route={`${path}/members/${unit}/decision`} noun="Beitritt">
            <p>
              {view.unitName(unit)} hat den Code dieses Protokolls, kam aber nach dem Abschluss oder war schon
              einmal ausgetreten. Geben Sie nur frei, wenn die Besatzung diesen Patienten versorgt hat.
            </p>
          </Decision>
        </Card>
      ))}
      {status.links
        .filter(({ state }) => state === "proposed")
        .map((link) => (
          <ProposedLink key={link.document + link.other} link={link} {...props} />
        ))}
    </>
  );
}

function ProposedLink({ link, ...props }: RecordProps & { link: RecordLink }) {
  const { path, status } = props.record;
  const other = status.documents.includes(link.other) ? link.document : link.other;
  const preview = useLoaded(() => previewOrNull(`${path}/links/${other}`));
  return (
    <Card icon="link" title="Derselbe Patient?" class="needs-office">
      <Await loaded={preview}>
        {(identity) =>
          identity ? (
            <>
              <p>Dieses andere Protokoll soll mit diesem eines werden:</p>
              <Identity record={props.record} of={identity} />
              <Decision {...props} route={`${path}/links/${other}/decision`} noun="Verknüpfung">
                <p>Zwei Patienten eines Einsatzes dürfen nicht verknüpft werden. Das andere Protokoll:</p>
                <Identity record={props.record} of={identity} />
              </Decision>
            </>
          ) : (
            <p>
              Eine Verknüpfung ist vorgeschlagen. Die Besatzung oder die Verwaltung des anderen Protokolls
              entscheidet.
            </p>
          )
        }
      </Await>
    </Card>
  );
}

/** Only the side that decides may see who the other record is about. */
async function previewOrNull(path: string): Promise<RecordPreview | null> {
  try {
    return await api.get<RecordPreview>(path);
  } catch (error) {
    if (isProblem(error, "unknown-record")) return null;
    throw error;
  }
}

function Identity({ record, of }: { record: OpenRecord; of: RecordPreview }) {
  return (
    <Facts
      rows={[
        ["Name", [of.family_name, of.given_name].filter(Boolean).join(", ") || "nicht eingetragen"],
        ["Geboren", of.birth_date && formatDay(of.birth_date)],
        ["Geschlecht", of.sex && describeValue(record.view.rules, "Geschlecht", of.sex)],
        ["Fahrzeuge", of.units.join(", ")],
        ["Beginn", of.started_at && formatInstant(of.started_at)],
      ]}
    />
  );
}

function Decision({
  route,
  noun,
  children,
  ...props
}: RecordProps & { route: string; noun: string; children: ComponentChildren }) {
  const decide = (approve: boolean) =>
    act(props, {
      title: `${noun} ${approve ? "freigeben" : "ablehnen"}`,
      submit: approve ? "Freigeben" : "Ablehnen",
      done: `${noun} ${approve ? "freigegeben" : "abgelehnt"}.`,
      danger: !approve,
      perform: (reason) => api.post(route, { approve, reason }),
      children,
    });
  return (
    <div class="row spread">
      <Button variant="primary" onClick={() => decide(true)}>
        Freigeben
      </Button>
      <Button variant="quiet" onClick={() => decide(false)}>
        Ablehnen
      </Button>
    </div>
  );
}
