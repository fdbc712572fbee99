import { useState } from "preact/hooks";
import { api, Await, installation, useLoaded } from "../../account/index.ts";
import type { CheckReport } from "../../generated/CheckReport.ts";
import type { LocatedFinding } from "../../generated/LocatedFinding.ts";
import { Badge, Banner, Card, Chip, SelectField } from "../../ui/index.ts";
import { counted, Filters, Page, Table } from "../shell/index.ts";
import { Code, FileDrop } from "./parts.tsx";
import { ruleName } from "./rule-names.ts";

const PROFILES = [
  { value: "sqr-bw", label: "SQR-BW" },
  { value: "base", label: "MIND3.1 (Basis)" },
];

export function CheckPage() {
  const [files, setFiles] = useState<File[]>([]);
  const [profile, setProfile] = useState<string>(installation.value?.profile ?? "sqr-bw");
  return (
    <Page
      title="Datei prüfen"
      lead="Prüft MIND-Dateien, auch aus anderen Programmen, in beiden Stufen. Die Dateien werden nicht gespeichert."
    >
      <Filters>
        <SelectField label="Regeln" value={profile} options={PROFILES} onChange={setProfile} />
      </Filters>
      <FileDrop
        label="MIND-Dateien hierher ziehen oder auswählen"
        hint="XML. Mehrere Dateien werden gemeinsam auf doppelte Primärschlüssel geprüft."
        accept=".xml,text/xml,application/xml"
        multiple
        onFiles={setFiles}
      />
      {files.length > 0 && <Checked files={files} profile={profile} />}
    </Page>
  );
}

function Checked({ files, profile }: { files: File[]; profile: string }) {
  const report = useLoaded(() => {
    const parts = JSON.stringify(files.map(({ name, size }) => ({ name, size })));
    return api.upload<CheckReport>("/registry/checks", new Blob(files), { profile, files: parts });
  }, [files, profile]);
  return <Await loaded={report}>{(data) => <Report report={data} />}</Await>;
}

function Report({ report: { files, findings, summary } }: { report: CheckReport }) {
  const [rule, setRule] = useState<string>();
  const shown = findings.filter((finding) => rule === undefined || finding.rule === rule);
  const total = summary.rules.reduce((sum, each) => sum + (rule && each.rule !== rule ? 0 : each.count), 0);
  const unreadable = files.some((file) => file.unreadable);
  const failed = unreadable || summary.errors > 0;
  return (
    <>
      <Banner
        tone={failed ? "danger" : summary.warnings > 0 ? "warning" : "success"}
        title={
          unreadable
            ? "Nicht vollständig lesbar"
            : failed
              ? "Bitte vor dem Versand korrigieren"
              : "Keine Fehler"
        }
      >
        {files.map(({ file }) => file).join(", ")}: {counted(summary.data_sets, "Datensatz", "Datensätze")},{" "}
        {counted(summary.errors, "Fehler", "Fehler")}, {counted(summary.warnings, "Warnung", "Warnungen")}
      </Banner>
      {files.map(({ file, unreadable: problem, remark }) => (
        <>
          {problem && (
            <Banner tone="danger" title={`${file}, Zeile ${problem.line}`}>
              {problem.message}
            </Banner>
          )}
          {remark && <Banner title={file}>{remark}</Banner>}
        </>
      ))}
      {findings.length > 0 && (
        <Card title="Befunde">
          <div class="stack">
            <div class="chips" role="group" aria-label="Nach Regel filtern">
              {summary.rules.map((each) => (
                <Chip
                  key={each.rule}
                  selected={each.rule === rule}
                  onClick={() => setRule(each.rule === rule ? undefined : each.rule)}
                >
                  {each.count.toLocaleString("de-DE")} × {ruleName(each.rule)}
                </Chip>
              ))}
            </div>
            <Findings findings={shown} withFile={files.length > 1} />
            {shown.length < total && (
              <p class="muted">
                {shown.length} von {total.toLocaleString("de-DE")} werden gezeigt. Alle listet der Befehl{" "}
                <Code>rendezvous check</Code>.
              </p>
            )}
          </div>
        </Card>
      )}
    </>
  );
}

function Findings({ findings, withFile }: { findings: LocatedFinding[]; withFile: boolean }) {
  return (
    <Table
      caption="Befunde"
      rows={findings.map((finding, index) => ({ ...finding, index }))}
      rowKey={(row) => row.index}
      empty="Keine Befunde"
      columns={[
        {
          header: "Art",
          cell: ({ level }) =>
            level === "error" ? <Badge tone="danger">Fehler</Badge> : <Badge tone="warning">Warnung</Badge>,
        },
        ...(withFile ? [{ header: "Datei", cell: (row: LocatedFinding) => row.file }] : []),
        { header: "Zeile", kind: "number", cell: (row) => row.line },
        { header: "Datensatz", cell: (row) => row.key ?? (row.data_set ? `Nr. ${row.data_set}` : "–") },
        { header: "Feld", cell: (row) => <Code>{row.field}</Code> },
        {
          header: "Ursache und Abhilfe",
          cell: (row) => (
            <div class="registry-lines">
              {row.message}
              <span class="muted small">{row.remedy}</span>
            </div>
          ),
        },
      ]}
    />
  );
}
