/** The unit's own data set for the registry, in plain words. */

import type { Mission } from "../../device/index.ts";
import type { RecordView } from "../../summary/view.ts";
import { byFindingOrder, findingLabel, isInWords } from "../../summary/finding-wording.ts";
import { nameText } from "../../summary/path-wording.ts";
import type { Field, UnitAssessment } from "../../record/index.ts";
import { Card, ListRow, present, Sheet } from "../../ui/index.ts";
import { intents } from "../mission/intents.ts";
import { viewOf } from "../mission/view.ts";
import { ReadingsTable } from "./readings-table.tsx";

interface Props {
  mission: Mission;
  own: UnitAssessment;
}

function exportedFields({ rules }: RecordView, own: UnitAssessment): Field[] {
  return rules.rulebook.fields.filter(({ name }) => own.fields[name]?.exported);
}

function fieldText(view: RecordView, own: UnitAssessment, { name, format }: Field): string {
  const { values = [], terms = [] } = own.fields[name] ?? {};
  const text = (terms.length > 0 ? terms : values).map((value) => nameText(view, name, value)).join(", ");
  // The registry gets only the month of birth; a first of the month would look like a wrong date.
  return format === "birth-month" ? `${text.slice(3)} (nur Monat und Jahr)` : text;
}

const isDefault = (own: UnitAssessment, { name }: Field) => own.fields[name]?.origin.kind === "default";

function bySection({ rules }: RecordView, fields: Field[]): [label: string, fields: Field[]][] {
  return [...new Set(fields.map(({ section }) => section))].map((index) => [
    rules.sectionAt(index).label,
    fields.filter(({ section }) => section === index),
  ]);
}

/** `Haut, Psyche: nicht dokumentiert · kein Zugang`. The section's title already says "Erstbefund". */
function defaultsText(view: RecordView, own: UnitAssessment, fields: Field[]): string {
  const labelsByText = new Map<string, string[]>();
  for (const field of fields) {
    const [label, text] = [field.label.replace(/ \(.*\)$/, ""), fieldText(view, own, field)];
    labelsByText.set(text, [...(labelsByText.get(text) ?? []), ...(text.includes(label) ? [] : [label])]);
  }
  return [...labelsByText]
    .map(([text, labels]) => (labels.length > 0 ? `${labels.join(", ")}: ${text}` : text))
    .join(" · ");
}

/** What nobody entered and is reported as "nicht dokumentiert" or "keine". A tap leads to the field. */
export function Defaults({ mission, own }: Props) {
  const view = viewOf(mission);
  const fields = exportedFields(view, own).filter(
    (field) => isDefault(own, field) && field.scope !== "computed",
  );
  if (fields.length === 0) return null;
  const choose = async (title: string, offered: Field[]) => {
    const picked =
      offered.length === 1
        ? offered[0]
        : await present<Field>((close) => (
            <Sheet title={`${title}: was nachtragen?`} onClose={() => close()}>
              <ul class="list">
                {offered.map((field) => (
                  <ListRow
                    key={field.name}
                    title={field.label}
                    detail={fieldText(view, own, field)}
                    onClick={() => close(field)}
                  />
                ))}
              </ul>
            </Sheet>
          ));
    if (picked) intents.goToField(mission, picked.name);
  };
  return (
    <Card title="Ohne Eingabe vorbelegt" icon="info">
      <ul class="list">
        {bySection(view, fields).map(([title, unset]) => (
          <ListRow
            key={title}
            title={title}
            detail={defaultsText(view, own, unset)}
            onClick={() => choose(title, unset)}
          />
        ))}
      </ul>
    </Card>
  );
}

/** Which measurements count as the unit's first and handover findings, and whose they are. */
export function PickedFindings({ mission, own }: Props) {
  const view = viewOf(mission);
  const { rules, record } = view;
  const picked = exportedFields(view, own).filter(
    (field) => field.finding !== null && !isDefault(own, field),
  );
  if (picked.length === 0) return null;
  const sections = [...new Set(picked.map(({ section }) => section))];
  const reading = (field: Field | undefined) => {
    if (!field) return undefined;
    const origin = own.fields[field.name]?.origin;
    const source = origin?.kind === "events" && record.timeline.find(({ id }) => id === origin.events[0]);
    const other = source && source.entry.unit !== own.unit && view.unitName(source.entry.unit);
    return {
      text: fieldText(view, own, field),
      note: [source && view.time(source.at), other].filter(Boolean).join(" "),
    };
  };
  const names = [...new Set(picked.map(({ finding }) => finding ?? ""))].map((name) => ({ name }));
  return (
    <Card title="Übernommene Befunde" icon="findings">
      <ReadingsTable
        columns={sections.map((section) =>
          section === rules.field("Bewusstsein")?.section ? "Erstbefund" : "Übergabe",
        )}
        rows={names.sort(byFindingOrder).map(({ name }) => ({
          label: findingLabel(name),
          inWords: isInWords(name),
          readings: sections.map((section) =>
            reading(picked.find((field) => field.finding === name && field.section === section)),
          ),
        }))}
      />
    </Card>
  );
}

/** All that is neither a default nor a picked finding, by section. */
export function DataSet({ mission, own }: Props) {
  const view = viewOf(mission);
  const fields = exportedFields(view, own).filter(
    (field) => field.finding === null && (!isDefault(own, field) || field.scope === "computed"),
  );
  return (
    <Card title={`Datensatz von ${view.unitName(own.unit)}`} icon="checklist" class="data-set">
      {bySection(view, fields).map(([title, filled]) => (
        <div key={title}>
          <h3>{title}</h3>
          <dl class="lines">
            {filled.map((field) => (
              <div key={field.name}>
                <dt>{field.label}</dt>
                <dd>{fieldText(view, own, field)}</dd>
              </div>
            ))}
          </dl>
        </div>
      ))}
    </Card>
  );
}
