import { api, Await, timeZone, useLoaded } from "../../account/index.ts";
import type { RegisterLine } from "../../generated/RegisterLine.ts";
import type { ResuscitationReport } from "../../generated/ResuscitationReport.ts";
import { DAY, localDate } from "../../time/index.ts";
import { Badge, Banner, Button, Card, TextField } from "../../ui/index.ts";
import {
  type Column,
  Filters,
  formatDay,
  navigate,
  Page,
  type PageProps,
  recordHref,
  StationSelect,
  Table,
} from "../shell/index.ts";
import { UtsteinChart } from "./utstein-chart.tsx";

const yesOrNo = (value: boolean) => (value ? "ja" : "–");

const COLUMNS: Column<RegisterLine>[] = [
  { header: "Datum", cell: (line) => <a href={recordHref(line.record)}>{formatDay(line.date)}</a> },
  { header: "Auftragsnummern", cell: (line) => line.order_numbers.join(", ") },
  { header: "Beobachtet", cell: ({ course }) => yesOrNo(course.witnessed) },
  { header: "Schockbar", cell: ({ course }) => yesOrNo(course.shockable) },
  { header: "Ersthelfer", cell: ({ course }) => yesOrNo(course.bystander_cpr) },
  { header: "Telefon", cell: ({ course }) => yesOrNo(course.telephone_cpr) },
  { header: "ROSC", cell: ({ course }) => yesOrNo(course.any_rosc) },
  { header: "Aufnahme mit ROSC", cell: ({ course }) => yesOrNo(course.rosc_at_admission) },
  {
    header: "Protokoll",
    cell: (line) =>
      line.is_final ? <Badge tone="success">abgeschlossen</Badge> : <Badge tone="warning">offen</Badge>,
  },
];

export function RegisterPage({ query }: PageProps) {
  const filter = {
    from: query.get("from") ?? localDate(Date.now() - 364 * DAY, timeZone()),
    to: query.get("to") ?? localDate(Date.now(), timeZone()),
    station: query.get("station") ?? "",
  };
  const asked = { ...filter, station: filter.station || undefined };
  const report = useLoaded(
    () => api.get<ResuscitationReport>("/resuscitations", asked),
    Object.values(filter),
  );
  const set = (change: Partial<typeof filter>) => navigate("resuscitation", { ...filter, ...change });
  return (
    <Page
      title="Reanimationen"
      lead="Jeder Patient zählt einmal, gleich wie viele Fahrzeuge bei ihm waren."
      actions={
        <Button
          variant="primary"
          icon="download"
          onClick={() => api.save("/resuscitations/export", "Reanimationen.csv", { query: asked })}
        >
          CSV für das Register
        </Button>
      }
    >
      <Filters>
        <TextField type="date" label="Von" value={filter.from} onInput={(from) => from && set({ from })} />
        <TextField type="date" label="Bis" value={filter.to} onInput={(to) => to && set({ to })} />
        <StationSelect value={filter.station} onChange={(station) => set({ station })} />
      </Filters>
      <Await loaded={report}>
        {({ flow, latest }) => (
          <>
            <Card title="Verlauf in Anlehnung an Utstein">
              <UtsteinChart flow={flow} />
            </Card>
            <Banner title="Das Importformat des Reanimationsregisters liegt uns nicht vor">
              Die CSV-Datei verwendet die Feldnamen und Codes von MIND3.1 und des Moduls Telefon-CPR 1.0.
              Bitte vor der ersten Lieferung mit dem Register abstimmen.
            </Banner>
            <h2>
              {latest.length < flow.attempted ? `Die letzten ${latest.length} von ${flow.attempted}` : "Alle"}{" "}
              Reanimationen im Zeitraum
            </h2>
            <Table
              caption="Reanimationen"
              columns={COLUMNS}
              rows={latest}
              rowKey={(line) => line.record}
              empty="Keine Reanimation in diesem Zeitraum"
            />
          </>
        )}
      </Await>
    </Page>
  );
}
