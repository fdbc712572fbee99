import { useState } from "preact/hooks";
import { account, api, Await, fieldError, FormSheet, useLoaded } from "../../account/index.ts";
import { PHYSICIAN_LABELS } from "../../alarm/alarm-summary.tsx";
import { KeywordHits } from "../../alarm/keyword-hits.tsx";
import { loadCatalogues } from "../../alarm/load-catalogues.ts";
import type { Catalogue } from "../../generated/Catalogue.ts";
import type { CataloguePlan } from "../../generated/CataloguePlan.ts";
import type { Keyword } from "../../generated/Keyword.ts";
import {
  askToConfirm,
  Badge,
  Banner,
  Button,
  Card,
  Field,
  present,
  TextField,
  toast,
} from "../../ui/index.ts";
import { type Column, Page, Table } from "../shell/index.ts";
import { MappedPreview, SPREADSHEETS, usePreview } from "../spreadsheet/index.ts";

const SHIPPED = ["tirol", "mpds"];
const PREVIEWED = 8;

const PREVIEW: Column<Keyword>[] = [
  { header: "Code", cell: ({ code }) => code },
  { header: "Bezeichnung", cell: ({ label }) => label },
  { header: "Ausrückorder", cell: ({ response }) => response },
  { header: "Notarzt", cell: ({ physician }) => PHYSICIAN_LABELS[physician] },
  { header: "EinsatzArt", cell: ({ einsatz_art }) => einsatz_art },
];

export function CataloguesPage() {
  const catalogues = useLoaded(() => loadCatalogues(api));
  const [query, setQuery] = useState("");
  const admin = account.value?.role === "admin";
  const remove = async ({ id, name }: Catalogue) => {
    const text = "Stichworte, die schon in Protokollen stehen, bleiben dort.";
    if (!(await askToConfirm({ title: `„${name}“ entfernen?`, text, confirm: "Entfernen", danger: true })))
      return;
    await api.delete(`/dispatch/catalogues/${id}`);
    await catalogues.reload();
  };
  const action = (catalogue: Catalogue) =>
    SHIPPED.includes(catalogue.id) ? (
      <Badge>mitgeliefert</Badge>
    ) : (
      admin && (
        <Button variant="quiet" aria-label={`${catalogue.name} entfernen`} onClick={() => remove(catalogue)}>
          Entfernen
        </Button>
      )
    );
  const columns: Column<Catalogue>[] = [
    { header: "Katalog", cell: ({ name }) => <strong>{name}</strong> },
    { header: "Herkunft", cell: ({ origin }) => origin },
    { header: "Stichworte", kind: "number", cell: ({ keywords }) => keywords.length },
    { header: "Aktion", kind: "actions", cell: action },
  ];
  const upload = () => void present((close) => <ImportForm onClose={close} />).then(catalogues.reload);
  return (
    <Page
      title="Einsatzstichworte"
      lead="Leitstelle und Tablets erkennen die Stichworte aller Kataloge, die Tablets auch ohne Netz."
      actions={
        admin && (
          <Button variant="primary" icon="upload" onClick={upload}>
            Katalog importieren
          </Button>
        )
      }
    >
      <Await loaded={catalogues}>
        {(all) => (
          <>
            <Table
              caption="Kataloge"
              columns={columns}
              rows={all}
              rowKey={({ id }) => id}
              empty="Kein Katalog"
            />
            <Card title="Nachschlagen" icon="search">
              <TextField type="search" label="Code oder Begriff" value={query} onInput={setQuery} />
              <KeywordHits catalogues={all} query={query} />
            </Card>
          </>
        )}
      </Await>
    </Page>
  );
}

function ImportForm({ onClose }: { onClose: () => void }) {
  const [file, setFile] = useState<File>();
  const [name, setName] = useState("");
  const [origin, setOrigin] = useState("");
  const preview = usePreview<CataloguePlan>("/dispatch/catalogue-plans", file);
  const submit = async () => {
    if (!file) return;
    await api.upload("/dispatch/catalogues", file, { ...preview.query, name, origin });
    toast(`„${name}“ importiert`);
    onClose();
  };
  return (
    <FormSheet
      title="Katalog importieren"
      submit="Importieren"
      wide
      disabled={!preview.data}
      onSubmit={submit}
      onClose={onClose}
    >
      {(failure) => (
        <>
          <Field
            label="Datei (CSV oder xlsx)"
            hint="Auch xls und ods. Spalten: Code und Bezeichnung; freiwillig Ausrückorder, Notarzt (ja, nein, bedingt) und EinsatzArt (01 bis 04)."
          >
            {(control) => (
              <input
                {...control}
                type="file"
                accept={SPREADSHEETS}
                onChange={(event) => setFile(event.currentTarget.files?.[0])}
              />
            )}
          </Field>
          <TextField
            label="Name"
            hint="Ein importierter Katalog mit demselben Namen wird ersetzt."
            required
            value={name}
            error={fieldError(failure, "name")}
            onInput={setName}
          />
          <TextField
            label="Herkunft"
            hint="Herausgeber und Stand."
            required
            value={origin}
            error={fieldError(failure, "origin")}
            onInput={setOrigin}
          />
          {file && (
            <MappedPreview preview={preview}>
              {(plan) => (
                <>
                  <Banner tone="success">{plan.keywords.length} Stichworte gelesen.</Banner>
                  <Table
                    caption="Vorschau"
                    columns={PREVIEW}
                    rows={plan.keywords.slice(0, PREVIEWED)}
                    rowKey={({ code, label }) => `${code} ${label}`}
                    empty=""
                  />
                </>
              )}
            </MappedPreview>
          )}
        </>
      )}
    </FormSheet>
  );
}
