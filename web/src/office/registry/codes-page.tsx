import { useState } from "preact/hooks";
import { account, api, Await, useAction, useLoaded } from "../../account/index.ts";
import type { CodeImportResult } from "../../generated/CodeImportResult.ts";
import type { CodeListStatus } from "../../generated/CodeListStatus.ts";
import type { CodePreview } from "../../generated/CodePreview.ts";
import type { Rerendering } from "../../generated/Rerendering.ts";
import { Banner, Button, SelectField } from "../../ui/index.ts";
import { counted, Filters, Page, Table } from "../shell/index.ts";
import { SPREADSHEETS, Unused } from "../spreadsheet/index.ts";
import { CodeDecisions } from "./code-decisions.tsx";
import { FileDrop } from "./parts.tsx";

export function CodesPage() {
  const status = useLoaded(() => api.get<CodeListStatus>("/registry/code-lists"));
  const [file, setFile] = useState<File>();
  const [result, setResult] = useState<CodeImportResult>();
  const onImported = (imported: CodeImportResult) => {
    setResult(imported);
    setFile(undefined);
    return status.reload();
  };
  return (
    <Page
      title="Codelisten"
      lead="Für die meisten Diagnosen und Medikamente sind die Codes vorläufig, bis das Tabellenblatt „Codes“ des Registers importiert ist."
    >
      <Await loaded={status}>
        {({ lists, provisional_exports }) =>
          file ? (
            <Preview file={file} lists={lists} onImported={onImported} onCancel={() => setFile(undefined)} />
          ) : (
            <>
              {result && (
                <Banner tone="success" title="Codes übernommen">
                  {counted(result.assigned, "Begriff", "Begriffe")} zugeordnet, {result.added} neu. Die Geräte
                  erhalten die Listen beim nächsten Abgleich.
                </Banner>
              )}
              <Table
                caption="Stand der Codelisten"
                rows={lists}
                rowKey={(list) => list.field}
                empty="Keine Listen"
                columns={[
                  { header: "Liste", cell: (list) => list.field },
                  { header: "Importierte Codes", kind: "number", cell: (list) => list.official_codes },
                  { header: "Begriffe", kind: "number", cell: (list) => list.terms },
                  { header: "davon vorläufig", kind: "number", cell: (list) => list.provisional_terms },
                ]}
              />
              <Rerender count={provisional_exports} onDone={status.reload} />
              {account.value?.role === "admin" ? (
                <FileDrop
                  label="Codeliste hierher ziehen oder auswählen"
                  hint="xlsx, xls, ods oder CSV. Vor dem Übernehmen sehen Sie, was sich ändert."
                  accept={SPREADSHEETS}
                  onFiles={([chosen]) => setFile(chosen)}
                />
              ) : (
                <p class="muted">
                  Neue Listen importiert die Administration, denn sie gelten für alle Wachen.
                </p>
              )}
            </>
          )
        }
      </Await>
    </Page>
  );
}

interface PreviewProps {
  file: File;
  lists: CodeListStatus["lists"];
  onImported: (result: CodeImportResult) => unknown;
  onCancel: () => void;
}

function Preview({ file, lists, onImported, onCancel }: PreviewProps) {
  const [field, setField] = useState("");
  const plan = useLoaded(
    () => api.upload<CodePreview>("/registry/code-lists/previews", file, { field }),
    [file, field],
  );
  const options = lists.map((list) => ({ value: list.field, label: list.field }));
  return (
    <>
      <Filters>
        <SelectField
          label="Zeilen ohne Feldangabe"
          value={field}
          options={[{ value: "", label: "selbst erkennen" }, ...options]}
          onChange={setField}
        />
        <Button onClick={onCancel}>Andere Datei wählen</Button>
        <p class="muted">{file.name}</p>
      </Filters>
      <Await loaded={plan}>
        {(data) => (
          <>
            <Unused survey={data.survey} />
            <CodeDecisions key={field} plan={data} onImported={onImported} />
          </>
        )}
      </Await>
    </>
  );
}

function Rerender({ count, onDone }: { count: number; onDone: () => Promise<void> }) {
  const { run, busy, error } = useAction();
  const [done, setDone] = useState<{ revised: number; unchanged: number }>();
  const rerender = async () => {
    const total = { revised: 0, unchanged: 0 };
    let cursor: Rerendering["next"] = null;
    do {
      const step: Rerendering = await api.post("/registry/rerenderings", { cursor });
      total.revised += step.revised;
      total.unchanged += step.unchanged;
      setDone({ ...total });
      cursor = step.next;
    } while (cursor);
    await onDone();
  };
  return (
    <>
      {error && <Banner tone="danger">{error}</Banner>}
      {done && (
        <Banner tone={busy ? "info" : "success"}>
          {counted(done.revised, "neue Revision", "neue Revisionen")} erstellt, {done.unchanged} unverändert.
        </Banner>
      )}
      {count > 0 && (
        <Banner
          tone="warning"
          title={`${counted(count, "Export enthält", "Exporte enthalten")} vorläufige Codes`}
          action={<Button onClick={() => run(rerender)}>Exporte neu erstellen</Button>}
        >
          Nach einem Import entstehen daraus neue Revisionen. Niemand muss erneut unterschreiben.
        </Banner>
      )}
    </>
  );
}
