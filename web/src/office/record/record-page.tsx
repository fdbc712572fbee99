import type { ComponentType } from "preact";
import { useEffect } from "preact/hooks";
import { api, Await, useLoaded } from "../../account/index.ts";
import { FieldHistory } from "../../report/field-history.tsx";
import { PrintedProtocol } from "../../report/print/protocol-sheet.tsx";
import { Button, IconButton, Tabs } from "../../ui/index.ts";
import { formatInstant, Page, recordHref } from "../shell/index.ts";
import { StateBadge } from "./state-badge.tsx";
import { Approvals } from "./approvals.tsx";
import { Conflicts } from "./conflicts.tsx";
import { Doubts } from "./doubts.tsx";
import { Interventions } from "./interventions.tsx";
import { loadRecord, type RecordProps } from "./open-record.ts";
import { PendingRevision } from "./pending-revision.tsx";
import { Questions } from "./questions.tsx";
import "./record.css";
import { RefusedChanges } from "./refused-changes.tsx";
import { Revisions } from "./revisions.tsx";
import { Trail } from "./trail.tsx";
import { UnitCard } from "./unit-card.tsx";

function Overview(props: RecordProps) {
  const { status, source } = props.record;
  return (
    <div class="record-overview">
      <div class="record-state no-print">
        <Approvals {...props} />
        <PendingRevision {...props} />
        <Conflicts {...props} />
        <Doubts {...props} />
        {status.units.map((unit) => (
          <UnitCard key={unit.id} unit={unit} {...props} />
        ))}
        <Questions {...props} />
        <RefusedChanges {...props} />
      </div>
      <PrintedProtocol {...source} />
    </div>
  );
}

function History({ record }: RecordProps) {
  return <FieldHistory {...record.source} />;
}

const TABS: { path: string; label: string; Content: ComponentType<RecordProps> }[] = [
  { path: "", label: "Protokoll", Content: Overview },
  { path: "history", label: "Änderungen", Content: History },
  { path: "revisions", label: "Exporte", Content: Revisions },
  { path: "audit", label: "Zugriffe", Content: Trail },
  { path: "interventions", label: "Eingriffe", Content: Interventions },
];

/** Every load is logged as a reading, so the page does not reload by itself. */
export function RecordPage({ id, tab = "", back }: { id: string; tab: string | undefined; back: string }) {
  const loaded = useLoaded(() => loadRecord(id));
  useEffect(() => scrollTo(0, 0), []);
  const record = loaded.data;
  const current = TABS.find(({ path }) => path === tab) ?? TABS[0];
  const toList = { href: back, label: "Zur Arbeitsliste" };
  if (!record || !current)
    return (
      <Page title="Protokoll" back={toList}>
        <Await loaded={loaded}>{() => null}</Await>
      </Page>
    );

  const { status, view, path } = record;
  const units = status.units.map((unit) =>
    [unit.name, view.record.textFor(unit.id, "Primaerschluessel")].filter(Boolean).join(", Auftrag "),
  );
  return (
    <Page
      back={toList}
      title={`Einsatz vom ${formatInstant(view.began)}`}
      lead={
        <span class="row">
          <StateBadge state={status.state} /> {units.join(" · ")}
        </span>
      }
      actions={
        <>
          <IconButton icon="sync" label="Neu laden" onClick={loaded.reload} />
          {current.Content === Overview && (
            <Button icon="print" onClick={() => print()}>
              Drucken
            </Button>
          )}
          <Button icon="download" onClick={() => api.save(`${path}/fhir`, "uebergabe.fhir.json")}>
            FHIR
          </Button>
          {status.export && (
            <Button
              variant="primary"
              icon="download"
              onClick={() => api.save(`${path}/export`, "export.xml")}
            >
              Export
            </Button>
          )}
        </>
      }
    >
      <Tabs
        label="Ansichten"
        tabs={TABS.map((each) => ({
          href: `${recordHref(id)}/${each.path}`,
          label: each.label,
          current: each === current,
        }))}
      />
      <Await loaded={loaded}>{() => <current.Content record={record} reload={loaded.reload} />}</Await>
    </Page>
  );
}
