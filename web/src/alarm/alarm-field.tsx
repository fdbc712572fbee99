import type { Alarm } from "../generated/Alarm.ts";
import type { Catalogue } from "../generated/Catalogue.ts";
import { Badge, Facts, TextArea } from "../ui/index.ts";
import { Glossary, KeywordLine } from "./alarm-summary.tsx";
import { KeywordHits } from "./keyword-hits.tsx";
import type { Hit } from "./keyword-search.ts";
import { readAlarm } from "./reader/alarm-reader.ts";

interface AlarmFieldProps {
  catalogues: readonly Catalogue[];
  value: string;
  error?: string;
  autofocus?: boolean;
  onInput: (text: string) => void;
}

/** One field to paste an alarm text into, or to search a keyword with. It shows what it has read. */
export function AlarmField({ catalogues, value, onInput, ...field }: AlarmFieldProps) {
  const alarm = readAlarm(catalogues, value);
  // A code with several labels needs the chosen one beside it.
  const pick = ({ keyword: { code, label } }: Hit) =>
    onInput(readAlarm(catalogues, code)?.label ? code : `${code} – ${label}`);
  return (
    <div class="stack tight">
      <TextArea
        {...field}
        label="Stichwort oder Alarmtext"
        placeholder="Einfügen oder suchen, etwa „A2 Verkehr“, „10D4“ oder „Brustschmerz“"
        rows={2}
        maxLength={4000}
        value={value}
        onInput={onInput}
      />
      {alarm && <Reading alarm={alarm} catalogues={catalogues} />}
      {!alarm && value.trim() !== "" && (
        <p class="muted small" role="status">
          Kein Stichwort erkannt. Der Text wird übernommen, wie er ist.
        </p>
      )}
      {!alarm?.label && <KeywordHits catalogues={catalogues} query={value} onPick={pick} />}
    </div>
  );
}

function Reading({ alarm, catalogues }: { alarm: Alarm; catalogues: readonly Catalogue[] }) {
  return (
    <div class="alarm-reading stack tight" role="status">
      <KeywordLine {...alarm} />
      {!alarm.known && (
        <p>
          <Badge tone="warning">nicht im Katalog</Badge>
        </p>
      )}
      <Facts
        rows={[
          ["Ausrückorder", alarm.response_label ?? alarm.response],
          ["Einsatznummer", alarm.event_number],
          ["Adresse", alarm.address],
          ["Ziel", alarm.destination],
          ["Hinweis", alarm.note],
          ["Text", alarm.text && <span class="free-text">{alarm.text}</span>],
        ]}
      />
      <Glossary text={alarm.text ?? ""} catalogues={catalogues} />
    </div>
  );
}
