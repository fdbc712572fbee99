import { useState } from "preact/hooks";
import { api, useAction } from "../../account/index.ts";
import type { HospitalImport } from "../../generated/HospitalImport.ts";
import type { HospitalImportResult } from "../../generated/HospitalImportResult.ts";
import type { HospitalPlan } from "../../generated/HospitalPlan.ts";
import type { HospitalPreview } from "../../generated/HospitalPreview.ts";
import type { PlannedHospital } from "../../generated/PlannedHospital.ts";
import { Banner, Button, Card, Checkbox, SelectField } from "../../ui/index.ts";
import { counted, Page, Table } from "../shell/index.ts";
import { MappedPreview, SPREADSHEETS, usePreview } from "../spreadsheet/index.ts";
import { Code, FileDrop, SkippedRows } from "./parts.tsx";

// Beside these two, a row's choice is the id of the hospital that it stands for.
const ADD = "/add";
const SKIP = "/skip";

type OnImported = (result: HospitalImportResult) => void;

export function HospitalsPage() {
  const [file, setFile] = useState<File>();
  const [result, setResult] = useState<HospitalImportResult>();
  const onImported: OnImported = (imported) => {
    setResult(imported);
    setFile(undefined);
  };
  return (
    <Page
      title="Klinikverzeichnis"
      lead="Übernimmt die Nummern der Zielkliniken aus dem Verzeichnis des Registers. Vorhandene Kliniken behalten ihren Namen."
      actions={file && <Button onClick={() => setFile(undefined)}>Andere Datei wählen</Button>}
    >
      {result && !file && (
        <Banner tone="success" title="Verzeichnis übernommen">
          {result.added} neu, {result.updated} geändert, {result.retired} stillgelegt. Die Geräte erhalten die
          Liste beim nächsten Abgleich.
        </Banner>
      )}
      {file ? (
        <Preview file={file} onImported={onImported} />
      ) : (
        <FileDrop
          label="Klinikverzeichnis hierher ziehen oder auswählen"
          hint="xlsx, xls, ods oder CSV mit den Spalten „Nummer“ und „Klinik“, wahlweise auch „Ort“."
          accept={SPREADSHEETS}
          onFiles={([chosen]) => setFile(chosen)}
        />
      )}
    </Page>
  );
}

function Preview({ file, onImported }: { file: File; onImported: OnImported }) {
  const plan = usePreview<HospitalPreview>("/registry/hospitals/previews", file);
  return (
    <MappedPreview preview={plan}>
      {(data) => <Decisions key={plan.query.mapping} plan={data} onImported={onImported} />}
    </MappedPreview>
  );
}

function Decisions({ plan, onImported }: { plan: HospitalPlan; onImported: OnImported }) {
  const [choices, setChoices] = useState(() => new Map(plan.rows.map((row) => [row, row.matched ?? ADD])));
  const [retired, setRetired] = useState<readonly string[]>([]);
  const { run, error } = useAction();
  const taken = new Set(choices.values());
  const absent = plan.hospitals.filter((hospital) => !taken.has(hospital.id) && !hospital.retired);

  const options = (row: PlannedHospital) => [
    { value: ADD, label: "als neue Klinik aufnehmen" },
    { value: SKIP, label: "nicht übernehmen" },
    ...plan.hospitals
      .filter((hospital) => absent.includes(hospital) || hospital.id === choices.get(row))
      .map(({ id, name, nummer_zk }) => ({
        value: id,
        label: `ist ${name}${nummer_zk === row.nummer_zk ? "" : ` (bisher ${nummer_zk})`}`,
      })),
  ];
  const similar = (row: PlannedHospital) => absent.filter(({ id }) => row.suggestions.includes(id));
  const submit = async () => {
    const body: HospitalImport = {
      rows: [...choices]
        .filter(([, choice]) => choice !== SKIP)
        .map(([{ name, nummer_zk }, choice]) => ({
          name,
          nummer_zk,
          hospital: choice === ADD ? null : choice,
        })),
      retire: retired.filter((id) => !taken.has(id)),
    };
    onImported(await api.post<HospitalImportResult>("/registry/hospitals/imports", body));
  };

  return (
    <>
      <Banner title={`${counted(plan.rows.length, "Klinik", "Kliniken")} gelesen`}>
        {plan.rows.filter((row) => row.matched).length} davon sind schon bekannt. Noch ist nichts geändert.
      </Banner>
      <SkippedRows rows={plan.skipped} />
      <Table
        caption="Kliniken der Datei"
        rows={plan.rows}
        rowKey={(row) => `${row.nummer_zk} ${row.name}`}
        empty="Keine Kliniken"
        columns={[
          { header: "Zeile", kind: "number", cell: (row) => row.row },
          { header: "Nummer", cell: (row) => <Code>{row.nummer_zk}</Code> },
          { header: "Klinik", cell: (row) => row.name },
          {
            header: "Entscheidung",
            cell: (row) => (
              <SelectField
                label={`Entscheidung für ${row.name}`}
                hideLabel
                hint={similar(row)
                  .map(({ name }) => `Vielleicht ${name}? `)
                  .join("")}
                value={choices.get(row) ?? ADD}
                options={options(row)}
                onChange={(choice) => setChoices(new Map([...choices, [row, choice]]))}
              />
            ),
          },
        ]}
      />
      {absent.length > 0 && (
        <Card title="Nicht im Verzeichnis">
          {absent.map(({ id, name, nummer_zk }) => (
            <Checkbox
              key={id}
              checked={retired.includes(id)}
              onChange={(retire) =>
                setRetired(retire ? [...retired, id] : retired.filter((other) => other !== id))
              }
            >
              {name} ({nummer_zk}) stilllegen
            </Checkbox>
          ))}
        </Card>
      )}
      <Card class="registry-decide">
        {error && <Banner tone="danger">{error}</Banner>}
        <div class="row">
          <Button variant="primary" icon="check" onClick={() => run(submit)}>
            Verzeichnis übernehmen
          </Button>
        </div>
      </Card>
    </>
  );
}
