import { useMemo, useState } from "preact/hooks";
import type { UnitStatus } from "../../generated/UnitStatus.ts";
import { type Finding, newEntryId } from "../../record/index.ts";
import { valueText } from "../../summary/path-wording.ts";
import { Banner } from "../../ui/index.ts";
import { Choice } from "../master-data/editing.tsx";
import { type OpenRecord, writeAsOffice } from "./open-record.ts";
import { ReasonSheet } from "./reason-sheet.tsx";
import { InstantInput } from "./instant-input.tsx";
import { isMendable, lapseProblem, mendables, targetOf, type Typed, valuesFor } from "./target.ts";
import { ValueInput } from "./value-input.tsx";

interface MendingProps {
  record: OpenRecord;
  unit: UnitStatus;
  finding: Finding | undefined;
  onClose: (acted?: true) => void;
}

/** Lets the office set any field or fact for a unit, starting at the one that a finding names. */
export function MendingSheet(props: MendingProps) {
  const { record, finding } = props;
  const field = record.view.rules.field(finding?.name ?? "");
  const isEventsFault = finding?.path?.startsWith("event/") && !(field && isMendable(record.view, field));
  return isEventsFault && finding?.path ? (
    <EventSheet {...props} path={finding.path} />
  ) : (
    <FieldSheet {...props} />
  );
}

function FieldSheet({ record, unit, finding, onClose }: MendingProps) {
  const { view } = record;
  const fields = mendables(view);
  const [name, setName] = useState(fields.find((field) => field.name === finding?.name)?.name ?? "");
  const target = useMemo(() => {
    const field = fields.find((candidate) => candidate.name === name);
    return field && targetOf(view, unit.id, field, name === finding?.name ? finding.path : undefined);
  }, [name]);
  const [typed, setTyped] = useState<Typed>();
  const [time, setTime] = useState<Typed>();
  // One id for all attempts, so that a retry does not add a second measurement.
  const [eventId] = useState(newEntryId);

  const perform = async (reason: string) => {
    if (!target) return;
    const chosen = accepted(typed) ?? target.current;
    const at = target.kind === "unmeasured" ? (accepted(time) ?? [target.suggestedAt])[0] : undefined;
    if (target.kind === "unmeasured" && at === undefined)
      throw new Error("Bitte angeben, wann der Befund erhoben wurde.");
    const values = valuesFor(view, target, chosen, { id: eventId, at });
    if (Object.keys(values).length === 0 || (typed === undefined && target.kind !== "ticks"))
      throw new Error("Es ist nichts geändert.");
    const problem = lapseProblem(view, target, values);
    if (problem) throw new Error(problem);
    await writeAsOffice(record, values, reason);
  };
  const choose = (next: string) => {
    setName(next);
    setTyped(undefined);
    setTime(undefined);
  };
  return (
    <ReasonSheet
      record={record}
      title={`Angabe für ${unit.name}`}
      submit="Eintragen"
      done="Die Angabe ist eingetragen."
      disabled={!target}
      perform={perform}
      onClose={onClose}
    >
      {finding && (name === finding.name || name === "") && (
        <Banner tone="warning">
          {finding.message} {finding.remedy}
        </Banner>
      )}
      <Choice
        label="Feld"
        options={fields.map((field) => ({
          value: field.name,
          label: `${field.section}: ${field.label}`,
        }))}
        value={name}
        error={undefined}
        onInput={choose}
      />
      {target && (
        <div key={name} class="stack">
          {target.kind === "measured" && (
            <p>Ändert den Befund von {view.time(target.event.at)} für alle Besatzungen.</p>
          )}
          <ValueInput view={view} target={target} onChange={setTyped} />
          {target.kind === "unmeasured" && (
            <InstantInput label="Erhoben am" initial={target.suggestedAt} onChange={setTime} />
          )}
        </div>
      )}
      <p class="muted small">
        Der Eintrag trägt Ihren Namen. Ändert er einen unterschriebenen Datensatz, braucht dieser eine neue
        Unterschrift.
      </p>
    </ReasonSheet>
  );
}

function accepted(typed: Typed | undefined): string[] | undefined {
  if (typed && "message" in typed) throw new Error(typed.message);
  return typed?.values;
}

/** A measure, drug or step that cannot be exported as it is. */
function EventSheet({ record, finding, path, onClose }: MendingProps & { path: string }) {
  const { view } = record;
  return (
    <ReasonSheet
      record={record}
      title="Eintrag im Verlauf zurückziehen"
      submit="Zurückziehen"
      done="Der Eintrag ist zurückgezogen."
      danger
      perform={(reason) => writeAsOffice(record, { [path]: null }, reason)}
      onClose={onClose}
    >
      <Banner tone="warning">{finding?.message}</Banner>
      <p>
        <strong>{valueText(view, path, view.record.value(path) ?? null)}</strong>
      </p>
      <p>
        Berichtigen kann ihn nur die Besatzung. Zurückgezogen zählt er nicht mehr, bleibt aber unter
        „Änderungen“ lesbar.
      </p>
    </ReasonSheet>
  );
}
