import type { ComponentChildren } from "preact";
import { useEffect, useState } from "preact/hooks";
import { Await } from "../../account/index.ts";
import type { SurveyedSheet } from "../../generated/SurveyedSheet.ts";
import type { TableSurvey } from "../../generated/TableSurvey.ts";
import type { UnknownWords } from "../../generated/UnknownWords.ts";
import { Banner, Checkbox, SelectField } from "../../ui/index.ts";
import type { Previewed } from "./preview.ts";
import "./spreadsheet.css";

type Props = Omit<Previewed<unknown>, "data">;

export function Unused({ survey }: { survey: TableSurvey }) {
  if (survey.unused.length === 0) return null;
  return (
    <Banner tone="warning" title="Nicht verwendet">
      {survey.unused.map((note) => (
        <p key={note}>{note}</p>
      ))}
    </Banner>
  );
}

/** A file's preview, below what of it was not used or not understood. A refusal comes first. */
export function MappedPreview<T>(props: {
  preview: Previewed<T | null>;
  children: (data: T) => ComponentChildren;
}) {
  const { preview, children } = props;
  const answer = <Await loaded={preview}>{(data) => data && children(data)}</Await>;
  return (
    <>
      {preview.error !== undefined && answer}
      <MappingForm {...preview} />
      {preview.error === undefined && answer}
    </>
  );
}

function MappingForm(props: Props) {
  const { survey, error } = props;
  const [isOpen, setOpen] = useState(false);
  const isStuck = error !== undefined && survey?.unknown.length === 0;
  useEffect(() => setOpen((was) => was || isStuck), [isStuck]);
  if (!survey?.sheets.length) return null;
  return (
    <>
      <Unused survey={survey} />
      <details class="mapping" open={isOpen} onToggle={(event) => setOpen(event.currentTarget.open)}>
        <summary>
          {survey.sheets.length > 1 ? "Blätter wählen und Spalten zuordnen" : "Spalten zuordnen"}
        </summary>
        {survey.sheets.map((sheet) => (
          <SheetColumns key={sheet.name} {...props} survey={survey} sheet={sheet} />
        ))}
      </details>
      {survey.unknown.map((unknown) => (
        <Words key={unknown.column} {...props} unknown={unknown} />
      ))}
    </>
  );
}

const own = <T,>(record: Record<string, T>, key: string) =>
  Object.hasOwn(record, key) ? record[key] : undefined;

const offered = (none: string, choices: string[]) => [
  { value: "", label: none },
  ...choices.map((choice) => ({ value: choice, label: choice })),
];

function SheetColumns({
  survey,
  sheet,
  mapping,
  onMap,
}: Props & { survey: TableSurvey; sheet: SurveyedSheet }) {
  const isRead = !mapping.skip_sheets.includes(sheet.name);
  const otherSkipped = mapping.skip_sheets.filter((name) => name !== sheet.name);
  const choose = (heading: string, column: string) => {
    // The heading that was this column gives way.
    const rivals = sheet.headings.filter((other) => other.column === column).map(({ text }) => [text, ""]);
    onMap({ columns: { ...mapping.columns, ...Object.fromEntries(rivals), [heading]: column } });
  };
  return (
    <div class="stack tight" role="group" aria-label={sheet.name || "Spalten"}>
      {survey.sheets.length > 1 && (
        <Checkbox
          checked={isRead}
          onChange={(read) => onMap({ skip_sheets: read ? otherSkipped : [...otherSkipped, sheet.name] })}
        >
          <strong>Blatt „{sheet.name}“ lesen</strong>
        </Checkbox>
      )}
      {isRead && (
        <div class="mapping-grid">
          {sheet.headings.map(({ text, example, column }) => (
            <SelectField
              key={text}
              label={`Spalte „${text}“`}
              hint={example && `etwa: ${example}`}
              value={own(mapping.columns, text) ?? column ?? ""}
              options={offered("nicht verwenden", survey.columns)}
              onChange={(chosen) => choose(text, chosen)}
            />
          ))}
        </div>
      )}
    </div>
  );
}

function Words({ unknown: { column, words, choices }, mapping, onMap }: Props & { unknown: UnknownWords }) {
  const chosen = mapping.words[column] ?? {};
  const choose = (word: string, choice: string) => {
    const { [word]: _, ...others } = chosen;
    onMap({ words: { ...mapping.words, [column]: choice === "" ? others : { ...others, [word]: choice } } });
  };
  return (
    <fieldset class="mapping">
      <legend>{column}: Wofür stehen diese Angaben?</legend>
      <div class="mapping-grid">
        {words.map((word) => (
          <SelectField
            key={word}
            label={`„${word}“`}
            value={own(chosen, word) ?? ""}
            options={offered("Bitte wählen", choices)}
            onChange={(choice) => choose(word, choice)}
          />
        ))}
      </div>
    </fieldset>
  );
}
