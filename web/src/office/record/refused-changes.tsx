import { api, Await, useLoaded } from "../../account/index.ts";
import type { RefusedChange } from "../../generated/RefusedChange.ts";
import { readEntry } from "../../record/index.ts";
import { pathLabel, valueText } from "../../summary/path-wording.ts";
import type { RecordView } from "../../summary/view.ts";
import { Card } from "../../ui/index.ts";
import { counted, formatInstant } from "../shell/index.ts";
import type { RecordProps } from "./open-record.ts";

/** Size is a usual cause of a refusal. */
const LONGEST_SHOWN = 2000;

function entryText(view: RecordView, json: string): string {
  const entry = readEntry("refused", json);
  const text = entry ? `${pathLabel(view, entry.path)}: ${valueText(view, entry.path, entry.value)}` : json;
  return text.length > LONGEST_SHOWN ? `${text.slice(0, LONGEST_SHOWN)} …` : text;
}

/** What a tablet sent and the server kept aside. */
export function RefusedChanges({ record }: RecordProps) {
  const loaded = useLoaded(() => api.get<RefusedChange[]>(`${record.path}/refused-changes`), [record]);
  if (!loaded.data?.length && loaded.error === undefined) return null;
  return (
    <Card icon="warning" title="Abgewiesene Änderungen">
      <p class="muted small">
        Sie zählen nicht zum Protokoll. Gültige Einträge daraus sendet das Gerät von selbst noch einmal.
      </p>
      <Await loaded={loaded}>
        {(changes) =>
          changes.map((change, index) => (
            <details key={index}>
              <summary>
                {record.view.unitName(change.unit)}, {formatInstant(change.at)}
              </summary>
              <div class="stack tight small">
                <p lang="en">{change.reason}</p>
                <p class="muted">
                  {change.size} Bytes,{" "}
                  {counted(change.entries.length, "lesbarer Eintrag", "lesbare Einträge")}
                </p>
                {change.entries.map((json) => (
                  <p key={json} class="free-text">
                    {entryText(record.view, json)}
                  </p>
                ))}
              </div>
            </details>
          ))
        }
      </Await>
    </Card>
  );
}
