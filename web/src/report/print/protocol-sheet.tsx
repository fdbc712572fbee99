import { assess } from "../../record/index.ts";
import { formatDate, formatDateTime, formatDay, useNow } from "../../time/index.ts";
import { VitalsChart } from "../chart/vitals-chart.tsx";
import { courseOf, unshownCount } from "../../summary/course.ts";
import { DrugList } from "../drug-list.tsx";
import { EventContent, EventMarks } from "../event-line.tsx";
import { disputeText, joined } from "../facts.tsx";
import { FindingsTable } from "../findings-table.tsx";
import { patientName } from "../patient.tsx";
import { resuscitationRows } from "../resuscitation-facts.tsx";
import { type RecordSource, type RecordView, useRecordView } from "../../summary/view.ts";
import { pathLabel } from "../../summary/path-wording.ts";
import { Additions, Refusals, Signatures, type WaitingSignature } from "./closing.tsx";
import {
  assessmentRows,
  furtherRows,
  historyRows,
  missionRows,
  personRows,
  Vehicles,
} from "./documented.tsx";
import { FactSection, Section } from "./section.tsx";
import "../report.css";
import "./print.css";

/** The printable width of an A4 page in CSS pixels, a little more so that the chart's text comes out smaller. */
const CHART_WIDTH = 800;

function stateOf({ status, unsent }: RecordView): { mark: string; detail: string; settled: boolean } {
  if (!status?.export) return { mark: "Entwurf", detail: "noch nicht abgeschlossen", settled: false };
  const detail = `Fassung ${status.export.revision}`;
  return status.state === "final" && unsent.size === 0
    ? { mark: "Abgeschlossen", detail, settled: true }
    : { mark: "Mit offenen Nachträgen", detail: `nach ${detail}`, settled: false };
}

function Course({ view }: { view: RecordView }) {
  const course = courseOf(view.record);
  if (course.length === 0) return null;
  return (
    <Section title="Verlauf">
      <ol class="protocol-course">
        {course.map((item) => (
          <li key={item.path}>
            <span>{item.at === undefined ? "–" : view.time(item.at)}</span>
            <span>
              <EventContent view={view} item={item} />
              <span class="protocol-marks">
                <EventMarks view={view} item={item} />
              </span>
            </span>
            <span class="muted">{view.writer(item.origin)}</span>
          </li>
        ))}
      </ol>
    </Section>
  );
}

function Caveats({ view }: { view: RecordView }) {
  const { conflicts } = view.record;
  const unshown = unshownCount(view.record);
  if (conflicts.length === 0 && unshown === 0) return null;
  return (
    <ul class="protocol-list protocol-caveats">
      {conflicts.map(({ path }) => (
        <li key={path}>
          <b>Strittig, {pathLabel(view, path)}:</b> {disputeText(view, path, true)}
        </li>
      ))}
      {unshown > 0 && <li>Unlesbare Einträge, die gespeichert sind, hier aber fehlen: {unshown}</li>}
    </ul>
  );
}

export function ProtocolSheet({ view, waiting }: { view: RecordView; waiting?: WaitingSignature }) {
  const { record, rules } = view;
  const now = useNow();
  const assessment = assess(rules, record, view.units);
  const state = stateOf(view);
  const born = record.text("patient/Geburtsdatum");
  const resuscitation = <FactSection title="Reanimation" rows={resuscitationRows(view)} />;
  const orders = view.units.map((unit) =>
    joined([view.unitName(unit), record.textFor(unit, "Primaerschluessel")], " Nr. "),
  );
  const treated = courseOf(record).some(({ versions }) => versions.some(({ kind }) => kind !== "note"));
  // The head of a table is the one thing that every browser repeats on each page.
  return (
    <article class="protocol" aria-label="Einsatzprotokoll">
      <table role="presentation">
        <thead>
          <tr>
            <td>
              <div class="protocol-head">
                <div>
                  <h2>Einsatzprotokoll</h2>{" "}
                  <span>{joined([formatDate(view.began, rules.timeZone), ...orders])}</span>
                  <p>
                    {joined([
                      patientName(view) && <b>{patientName(view)}</b>,
                      born && `geb. ${formatDay(born)}`,
                    ])}
                  </p>
                </div>
                <p class={state.settled ? "protocol-state" : "protocol-state open"}>
                  <b>{state.mark}</b> {state.detail}
                </p>
              </div>
            </td>
          </tr>
        </thead>
        <tbody>
          <tr>
            <td>
              <Caveats view={view} />
              <div class="protocol-pair">
                <FactSection title="Patient" rows={personRows(view, assessment)} />
                <FactSection title="Einsatz" rows={missionRows(view)} />
              </div>
              <div class="protocol-pair">
                <FactSection title="Anamnese" rows={historyRows(view)} />
                <FactSection title="Diagnose und Einschätzung" rows={assessmentRows(view, assessment)} />
              </div>
              {!treated && resuscitation}
              {treated && (
                <div class="protocol-pair">
                  <Section title="Befunde">
                    <FindingsTable view={view} />
                  </Section>
                  <div>
                    <Section title="Medikamente, Summen">
                      <DrugList view={view} />
                    </Section>
                    {resuscitation}
                  </div>
                </div>
              )}
              <Vehicles view={view} />
              {treated && (
                <Section title="Kurve" whole>
                  <div class="protocol-screen-chart">
                    <VitalsChart view={view} />
                  </div>
                  <div class="protocol-paper-chart">
                    <VitalsChart view={view} width={CHART_WIDTH} />
                  </div>
                </Section>
              )}
              <Course view={view} />

              <FactSection title="Weitere Angaben" rows={furtherRows(view)} />
              <Refusals view={view} />
              <Additions view={view} />
              <Signatures view={view} waiting={waiting} />
              <p class="protocol-foot">Stand {formatDateTime(now, rules.timeZone)} · Rendezvous</p>
            </td>
          </tr>
        </tbody>
      </table>
    </article>
  );
}

/** The whole record as an A4 protocol. It needs an `<h1>` above it, and `no-print` on all else on the page. */
export function PrintedProtocol(source: RecordSource) {
  return <ProtocolSheet view={useRecordView(source)} />;
}
