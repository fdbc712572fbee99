import { useState } from "preact/hooks";
import { api, FormSheet } from "../../account/index.ts";
import type { FleetImport } from "../../generated/FleetImport.ts";
import type { FleetImportOutcome } from "../../generated/FleetImportOutcome.ts";
import type { FleetImportRow } from "../../generated/FleetImportRow.ts";
import { Badge, Button, Field, present, SelectField, toast, type Tone } from "../../ui/index.ts";
import { counted, Table } from "../shell/index.ts";
import { MappedPreview, SPREADSHEETS, usePreview } from "../spreadsheet/index.ts";
import { obviousStation, stationOptions } from "./choices.ts";

const KINDS = {
  staff: {
    title: "Personal importieren",
    columns:
      "Name (oder Vorname und Nachname) und Qualifikation; wenn vorhanden Wache, Personalnummer, Titel, Fachrichtung und Herkunft. PINs vergeben Sie danach.",
  },
  vehicles: { title: "Fahrzeuge importieren", columns: "Funkrufname und Typ; wenn vorhanden Wache." },
};

const OUTCOMES: Record<FleetImportOutcome, { label: string; tone: Tone }> = {
  error: { label: "fehlerhaft", tone: "danger" },
  new: { label: "neu", tone: "success" },
  changed: { label: "geändert", tone: "info" },
  retired: { label: "außer Dienst, bleibt es", tone: "warning" },
  unchanged: { label: "unverändert", tone: "neutral" },
};

interface ImportProps {
  kind: keyof typeof KINDS;
  station: string;
  onDone: () => unknown;
}

export function ImportButton({ onDone, ...props }: ImportProps) {
  return (
    <Button
      icon="upload"
      onClick={() => present((close) => <ImportSheet {...props} onDone={close} />).then(onDone)}
    >
      Tabelle importieren
    </Button>
  );
}

const count = (result: FleetImport | null | undefined, ...outcomes: string[]) =>
  result?.rows.filter((row) => outcomes.includes(row.outcome)).length ?? 0;

function ImportSheet({ kind, onDone, ...props }: ImportProps) {
  const [file, setFile] = useState<Blob>();
  const [station, setStation] = useState(obviousStation(props.station));
  const preview = usePreview<FleetImport>(`/imports/${kind}`, file, { station });
  const taken = count(preview.data, "new", "changed");
  const skipped = count(preview.data, "error");

  const choose = async (input: HTMLInputElement) => {
    // A copy, so that what is imported is what was previewed, even if the file is saved again.
    const bytes = await input.files?.[0]?.arrayBuffer();
    setFile(bytes && new Blob([bytes]));
  };
  const apply = async () => {
    if (!file) return;
    const result = await api.upload<FleetImport>(`/imports/${kind}`, file, { ...preview.query, apply: true });
    onDone();
    toast(`${counted(count(result, "new", "changed"), "Zeile", "Zeilen")} übernommen.`);
  };
  const submit =
    taken === 0
      ? "Übernehmen"
      : `${counted(taken, "Zeile", "Zeilen")} übernehmen${skipped > 0 ? `, ${skipped} auslassen` : ""}`;
  return (
    <FormSheet
      wide
      title={KINDS[kind].title}
      submit={submit}
      disabled={taken === 0}
      onSubmit={apply}
      onClose={onDone}
    >
      <div class="columns">
        <Field label="Tabelle (xlsx oder CSV)" hint={`Auch xls und ods. Spalten: ${KINDS[kind].columns}`}>
          {(control) => (
            <input
              {...control}
              type="file"
              accept={SPREADSHEETS}
              // Otherwise choosing the same file again, after mending it, would go unnoticed.
              onClick={(event) => (event.currentTarget.value = "")}
              onChange={(event) => choose(event.currentTarget)}
            />
          )}
        </Field>
        <SelectField
          label="Wache für Zeilen, die keine nennen"
          value={station}
          options={[{ value: "", label: "Keine" }, ...stationOptions()]}
          onChange={setStation}
        />
      </div>
      {file && <MappedPreview preview={preview}>{(result) => <Preview result={result} />}</MappedPreview>}
    </FormSheet>
  );
}

const SHEET = { header: "Blatt", cell: ({ sheet }: FleetImportRow) => sheet };

function Preview({ result }: { result: FleetImport }) {
  const errorsFirst = result.rows.toSorted(
    (a, b) => Number(b.outcome === "error") - Number(a.outcome === "error"),
  );
  const filled = result.columns
    .map((header, index) => ({ header, cell: (row: FleetImportRow) => row.cells[index] }))
    .filter(({ cell }) => result.rows.some(cell));
  return (
    <>
      <p class="row" role="status">
        <strong>Vorschau, noch nichts gespeichert:</strong>
        {Object.entries(OUTCOMES).map(
          ([outcome, { label, tone }]) =>
            count(result, outcome) > 0 && (
              <Badge key={outcome} tone={tone}>
                {count(result, outcome)} {label}
              </Badge>
            ),
        )}
      </p>
      <Table<FleetImportRow>
        caption="Vorschau"
        rows={errorsFirst}
        rowKey={({ sheet, line }) => `${sheet} ${line}`}
        empty="Keine Zeilen"
        columns={[
          ...(result.rows.some(SHEET.cell) ? [SHEET] : []),
          { header: "Zeile", kind: "number", cell: ({ line }) => line },
          ...filled,
          {
            header: "Ergebnis",
            cell: ({ outcome, problem }) =>
              problem ? (
                <p class="field-error import-problem">{problem}</p>
              ) : (
                <Badge tone={OUTCOMES[outcome].tone}>{OUTCOMES[outcome].label}</Badge>
              ),
          },
        ]}
      />
    </>
  );
}
