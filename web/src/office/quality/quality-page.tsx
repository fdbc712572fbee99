import { useEffect } from "preact/hooks";
import { api, Await, useLoaded } from "../../account/index.ts";
import type { IndicatorReport } from "../../generated/IndicatorReport.ts";
import type { QualityReport } from "../../generated/QualityReport.ts";
import { Banner, Button, Card, EmptyState } from "../../ui/index.ts";
import { counted, href, navigate, Page, type PageProps } from "../shell/index.ts";
import { CasesPage } from "./cases-page.tsx";
import { Definition, OWN_DEFINITIONS } from "./definition.tsx";
import { basis, FEW_PATIENTS, headline } from "./figures.ts";
import { MonthChart, SmallChart, topOf } from "./month-chart.tsx";
import { type Selection, SelectionFilters, selectionOf } from "./selection.tsx";
import "./quality.css";

const FEW_NOTE = `Blasse, umrandete Balken beruhen auf weniger als ${FEW_PATIENTS} Patienten.`;

/** `#/quality`, `#/quality/<indicator>` and `#/quality/<indicator>/records`. */
export function QualityPage({ segments: [indicator, records], query }: PageProps) {
  const selection = selectionOf(query);
  if (indicator && records) return <CasesPage indicator={indicator} selection={selection} query={query} />;
  return <Charts indicator={indicator} selection={selection} />;
}

function Charts({ indicator, selection }: { indicator: string | undefined; selection: Selection }) {
  const report = useLoaded(() => api.get<QualityReport>("/quality", selection), Object.values(selection));
  // Each request renews some of the outdated records.
  useEffect(() => void (report.data?.outdated && report.reload()), [report.data]);
  const chosen = report.data?.indicators.find(({ description }) => description.id === indicator);
  return (
    <Page
      title={chosen?.description.title ?? "Qualität"}
      lead={`${OWN_DEFINITIONS} Es zählen abgeschlossene Protokolle, und jeder Patient einmal.`}
      actions={
        <>
          {indicator && (
            <Button icon="back" href={href("quality", selection)}>
              Alle Indikatoren
            </Button>
          )}
          <Button
            icon="download"
            onClick={() => api.save("/quality/export", "Qualitaet.csv", { query: selection })}
          >
            Alle Zahlen als CSV
          </Button>
        </>
      }
    >
      <SelectionFilters
        selection={selection}
        onChange={(changed) => navigate(indicator ? `quality/${indicator}` : "quality", changed)}
      />
      <Await loaded={report}>
        {(data) => (
          <>
            {data.outdated > 0 && (
              <Banner tone="warning">
                Die Definitionen oder Codelisten sind neu.{" "}
                {counted(data.outdated, "Protokoll wird", "Protokolle werden")} noch neu berechnet.
              </Banner>
            )}
            {chosen ? (
              <ByStation indicator={chosen} months={data.months} selection={selection} />
            ) : (
              <Overview report={data} selection={selection} />
            )}
          </>
        )}
      </Await>
    </Page>
  );
}

function Overview({ report, selection }: { report: QualityReport; selection: Selection }) {
  if (report.patients === 0)
    return <EmptyState title="Kein abgeschlossenes Protokoll mit Patient in diesem Zeitraum" />;
  const group = (isShare: boolean) => (
    <div class="quality-overview">
      {report.indicators
        .filter(({ description }) => description.is_share === isShare)
        .map(({ description, total }) => (
          <Card key={description.id} class="quality-tile">
            <h3>
              <a href={href(`quality/${description.id}`, selection)}>{description.title}</a>
            </h3>
            <p class="quality-headline">{headline(description, total.period)}</p>
            <p class="small muted">{basis(description, total.period)}</p>
            <SmallChart
              description={description}
              months={report.months}
              series={total}
              top={topOf(description, [total])}
            />
          </Card>
        ))}
    </div>
  );
  return (
    <>
      <h2>Versorgung von {counted(report.patients, "Patient", "Patienten")}</h2>
      {group(true)}
      <h2>Zeiten nach Tracerdiagnose</h2>
      {group(false)}
      <p class="small muted">Ein Balken ist ein Monat. {FEW_NOTE}</p>
    </>
  );
}

function ByStation({
  indicator,
  months,
  selection,
}: {
  indicator: IndicatorReport;
  months: string[];
  selection: Selection;
}) {
  const { description, total, stations } = indicator;
  const active = stations.filter(({ period }) => period.denominator > 0);
  const shown = stations.length === 1 ? stations : [total, ...active];
  const top = topOf(description, shown);
  const records = (changed: Partial<Selection>) =>
    href(`quality/${description.id}/records`, { ...selection, ...changed });
  return (
    <>
      <Definition description={description} />
      {shown.map((series) => {
        const station = series.station ?? selection.station;
        return (
          <Card
            key={series.station}
            title={series.name}
            action={<Button href={records({ station })}>Protokolle</Button>}
          >
            <p>
              <span class="quality-headline">{headline(description, series.period)}</span>{" "}
              <span class="muted">{basis(description, series.period)}</span>
            </p>
            <MonthChart
              description={description}
              months={months}
              series={series}
              top={top}
              hrefOf={(month) => records({ station, from: month, to: month })}
            />
          </Card>
        );
      })}
      <p class="small muted">
        Ein Balken führt zu seinen Protokollen. {FEW_NOTE}
        {!description.is_share && " Der Balken zeigt den Median, der Strich darüber das 95. Perzentil (P95)."}
        {shown.length > 2 &&
          " Ein Patient, bei dem zwei Wachen waren, zählt bei beiden und in „Gesamt“ einmal."}
      </p>
    </>
  );
}
