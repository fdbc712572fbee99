import { useState } from "preact/hooks";
import { keepingAll, sidesAt } from "../../summary/disputes.ts";
import { disputeText, pathLabel, valueText } from "../../summary/path-wording.ts";
import { Card, ListRow } from "../../ui/index.ts";
import { counted } from "../shell/index.ts";
import { type OpenRecord, type RecordProps, writeAsOffice } from "./open-record.ts";
import { offer, ReasonSheet } from "./reason-sheet.tsx";

export function Conflicts(props: RecordProps) {
  const { record } = props;
  const { view } = record;
  const conflicts = view.record.conflicts;
  if (conflicts.length === 0) return null;
  return (
    <Card icon="disputed" title={counted(conflicts.length, "Widerspruch", "Widersprüche")}>
      <ul class="list">
        {conflicts.map(({ path }) => (
          <ListRow
            key={path}
            title={pathLabel(view, path)}
            detail={disputeText(view, path)}
            onClick={() =>
              offer(props, (close) => <ConflictSheet record={record} path={path} onClose={close} />)
            }
          />
        ))}
      </ul>
    </Card>
  );
}

function ConflictSheet({
  record,
  path,
  onClose,
}: {
  record: OpenRecord;
  path: string;
  onClose: (acted?: true) => void;
}) {
  const { view } = record;
  const sides = sidesAt(view.record, path);
  const all = keepingAll(path, sides);
  const choices = [
    ...sides.map(({ value, entries }) => ({
      label: valueText(view, path, value),
      detail: entries.map((entry) => `${view.writer(entry)}, ${view.time(entry.entered)}`).join("; "),
      values: { [path]: value },
    })),
    ...(all ? [{ label: "Alle Fassungen behalten", detail: "", values: all }] : []),
  ];
  const [chosen, setChosen] = useState<number>();
  return (
    <ReasonSheet
      record={record}
      title={`Widerspruch: ${pathLabel(view, path)}`}
      submit="Entscheiden"
      done="Der Widerspruch ist entschieden."
      disabled={chosen === undefined}
      perform={(reason) => writeAsOffice(record, choices[chosen ?? -1]?.values ?? {}, reason)}
      onClose={onClose}
    >
      <p>Widersprüche entscheiden die Besatzungen. Tun Sie es nur, wenn sie es nicht mehr können.</p>
      <fieldset>
        <legend class="field-label">Was gilt?</legend>
        {choices.map(({ label, detail }, index) => (
          <label key={index} class="checkbox conflict-choice">
            <input type="radio" name="side" checked={chosen === index} onChange={() => setChosen(index)} />
            <span>
              <strong class="free-text">{label}</strong>
              <span class="list-row-detail">{detail}</span>
            </span>
          </label>
        ))}
      </fieldset>
    </ReasonSheet>
  );
}
