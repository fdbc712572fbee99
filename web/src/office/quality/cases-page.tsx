import { api, Await, useLoaded } from "../../account/index.ts";
import type { IndicatorDescription } from "../../generated/IndicatorDescription.ts";
import type { QualityCase } from "../../generated/QualityCase.ts";
import type { QualityCases } from "../../generated/QualityCases.ts";
import { Badge, Button, Choices } from "../../ui/index.ts";
import {
  type Column,
  counted,
  formatDay,
  href,
  navigate,
  Page,
  Pager,
  recordHref,
  Table,
} from "../shell/index.ts";
import { Definition, OWN_DEFINITIONS } from "./definition.tsx";
import { withUnit } from "./figures.ts";
import { type Selection, SelectionFilters } from "./selection.tsx";

const OUTCOMES = [
  { value: "", label: "Alle im Nenner" },
  { value: "true", label: "Im Zähler" },
  { value: "false", label: "Nicht im Zähler" },
];

function columnsOf(description: IndicatorDescription): Column<QualityCase>[] {
  const value: Column<QualityCase> = {
    header: description.is_share ? "Änderung" : "Dauer",
    kind: "number",
    cell: (row) => (row.value === null ? "–" : withUnit(description, row.value)),
  };
  return [
    {
      header: "Auftragsnummern",
      cell: (row) => (
        <a href={recordHref(row.record)}>
          {(row.order_numbers.length > 0 ? row.order_numbers : ["ohne Nummer"]).map((number) => (
            <span key={number} class="quality-order-number">
              {number}
            </span>
          ))}
        </a>
      ),
    },
    { header: "Datum", cell: (row) => formatDay(row.date) },
    { header: "Wachen", cell: (row) => row.stations.join(", ") },
    {
      header: "Im Zähler",
      cell: (row) => <Badge tone={row.met ? "info" : "neutral"}>{row.met ? "ja" : "nein"}</Badge>,
    },
    ...(description.unit === null ? [] : [value]),
  ];
}

/** The records behind one figure. */
export function CasesPage({
  indicator,
  selection,
  query,
}: {
  indicator: string;
  selection: Selection;
  query: URLSearchParams;
}) {
  const [met, skip] = [query.get("met") || undefined, query.get("skip") || undefined];
  const [path, route, filter] = [
    `quality/${indicator}/records`,
    `/quality/${encodeURIComponent(indicator)}`,
    { ...selection, met },
  ];
  const page = useLoaded(
    () => api.get<QualityCases>(`${route}/records`, { ...filter, skip }),
    [indicator, skip, ...Object.values(filter)],
  );
  // One month makes no chart, so the way back from a bar leads to the year up to it.
  const chart =
    selection.from === selection.to ? { station: selection.station, to: selection.to } : selection;
  return (
    <Page
      title={page.data ? `${page.data.description.title}: Protokolle` : "Protokolle"}
      lead={OWN_DEFINITIONS}
      actions={
        <>
          <Button icon="chart" href={href(`quality/${indicator}`, chart)}>
            Zum Diagramm
          </Button>
          <Button
            icon="download"
            onClick={() => api.save(`${route}/export`, "Qualitaet.csv", { query: filter })}
          >
            Liste als CSV
          </Button>
        </>
      }
    >
      <SelectionFilters selection={selection} onChange={(changed) => navigate(path, { ...changed, met })} />
      <Choices
        label="Patienten"
        hideLabel
        options={OUTCOMES}
        value={met ?? ""}
        onPick={(picked) => navigate(path, { ...selection, met: picked })}
      />
      <Await loaded={page}>
        {({ description, total, next, cases }) => (
          <>
            <h2>{counted(total, "Patient", "Patienten")}</h2>
            <Table
              caption="Protokolle"
              columns={columnsOf(description)}
              rows={cases}
              rowKey={(row) => row.record}
              empty="Kein Patient in dieser Auswahl"
            />
            <Pager
              newest={skip ? href(path, filter) : null}
              older={next === null ? null : href(path, { ...filter, skip: next })}
            />
            <Definition description={description} />
          </>
        )}
      </Await>
    </Page>
  );
}
