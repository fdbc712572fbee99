import { api } from "../../account/index.ts";
import type { UnitStatus } from "../../generated/UnitStatus.ts";
import { assessUnit, describeValue, errorsOf, type Finding, warningsOf } from "../../record/index.ts";
import { Unsettled } from "../../report/alerts.tsx";
import { unsettledOf } from "../../summary/index.ts";
import { formatRelative } from "../../time/index.ts";
import { Badge, Banner, Button, Card, Facts, ListRow } from "../../ui/index.ts";
import { counted, formatInstant } from "../shell/index.ts";
import { MendingSheet } from "./mending-sheet.tsx";
import type { OpenRecord, RecordProps } from "./open-record.ts";
import { act, offer } from "./reason-sheet.tsx";

type UnitProps = RecordProps & { unit: UnitStatus };

const ERRORS_IN_VIEW = 4;

/** What one unit still owes, and what the office can do in its place. */
export function UnitCard(props: UnitProps) {
  const { record, unit } = props;
  const [errors, warnings] = [errorsOf(unit), warningsOf(unit)];
  const isOwn = record.ownUnits.has(unit.id);
  const canSign = errors.length === 0 && record.status.conflicts.length === 0;
  const mend = (finding?: Finding) =>
    offer(props, (close) => <MendingSheet record={record} unit={unit} finding={finding} onClose={close} />);
  const list = (findings: Finding[]) => (
    <ul class="list findings">
      {findings.map((finding) => (
        <ListRow
          key={finding.rule + finding.name + finding.path}
          icon={finding.level === "error" ? "warning" : "info"}
          tone={finding.level === "error" ? "danger" : "warning"}
          title={finding.message}
          onClick={isOwn ? () => mend(finding) : undefined}
        />
      ))}
    </ul>
  );
  const folded = [...errors.slice(ERRORS_IN_VIEW), ...warnings];
  const foldedLabel = [
    errors.length > ERRORS_IN_VIEW &&
      counted(errors.length - ERRORS_IN_VIEW, "weiterer Fehler", "weitere Fehler"),
    warnings.length > 0 && counted(warnings.length, "Warnung", "Warnungen"),
  ];
  return (
    <Card icon="ambulance" title={unit.name} action={<SignatureBadge unit={unit} />}>
      <p class="muted small">{progressText(unit)}</p>
      {errors.length > 0 && list(errors.slice(0, ERRORS_IN_VIEW))}
      {folded.length > 0 && (
        <details>
          <summary>{foldedLabel.filter(Boolean).join(", ")}</summary>
          {list(folded)}
        </details>
      )}
      {isOwn && (
        <div class="row">
          {!unit.signed && canSign && (
            <Button icon="signature" onClick={() => signFor(props)}>
              Stellvertretend unterschreiben
            </Button>
          )}
          <Button variant="quiet" icon="edit" onClick={() => mend()}>
            Angabe ändern
          </Button>
        </div>
      )}
    </Card>
  );
}

function SignatureBadge({ unit: { signed, signature } }: { unit: UnitStatus }) {
  if (signed)
    return (
      <Badge tone="success">
        {signature?.office_reason ? "stellvertretend unterschrieben" : "unterschrieben"}
      </Badge>
    );
  return <Badge tone="warning">{signature ? "muss neu unterschreiben" : "nicht unterschrieben"}</Badge>;
}

function progressText({ signed, signature, last_synced }: UnitStatus): string {
  if (signed && signature) {
    const reason = signature.office_reason ? ` · Grund: ${signature.office_reason}` : "";
    return `${signature.staff_name}, ${formatInstant(signature.at)}${reason}`;
  }
  return last_synced ? `Zuletzt abgeglichen ${formatRelative(last_synced)}` : "Noch nicht abgeglichen";
}

/** The fields that go to the registry with a code that nobody chose. */
function defaults({ view }: OpenRecord, unit: string): [string, string][] {
  return Object.entries(assessUnit(view.rules, view.record, unit).fields).flatMap(([name, field]) =>
    field?.exported && field.origin.kind === "default"
      ? [
          [view.rules.field(name)?.label ?? name, describeValue(view.rules, name, field.values[0] ?? "")] as [
            string,
            string,
          ],
        ]
      : [],
  );
}

function signFor(props: UnitProps): Promise<void> {
  const { record, unit } = props;
  const { heads, departed } = record.status;
  const filled = defaults(record, unit.id);
  return act(props, {
    title: `Für ${unit.name} unterschreiben`,
    submit: "Unterschreiben",
    done: `Für ${unit.name} unterschrieben.`,
    perform: (reason) => api.post(`${record.path}/signatures`, { heads, departed, unit: unit.id, reason }),
    children: (
      <>
        <p>
          Nur wenn die Besatzung es nicht mehr kann. Im Protokoll stehen dann Ihr Name und der Grund. Sie
          bestätigen den Stand, den Sie hier sehen.
        </p>
        {warningsOf(unit).map(({ message }) => (
          <Banner key={message} tone="warning">
            {message}
          </Banner>
        ))}
        <Unsettled lines={unsettledOf(record.view)} />
        {filled.length > 0 && (
          <details>
            <summary>{counted(filled.length, "Feld wird", "Felder werden")} mit Vorgabe exportiert</summary>
            <Facts rows={filled} />
          </details>
        )}
      </>
    ),
  });
}
