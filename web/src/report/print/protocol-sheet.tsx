import type { SummarySection } from "../../generated/SummarySection.ts";
import { courseOf, summaryOf, unsettledOf } from "../../summary/index.ts";
import { type RecordSource, type RecordView, useRecordView } from "../../summary/view.ts";
import { formatDateTime, useNow } from "../../time/index.ts";
import { Alerts, comesFirst, Unsettled } from "../alerts.tsx";
import { VitalsChart } from "../chart/vitals-chart.tsx";
import { EventContent, EventMarks } from "../event-line.tsx";
import { Section } from "../lines.tsx";
import { SectionBody } from "../section-body.tsx";
import { Additions, Refusals, Signatures, type WaitingSignature } from "./closing.tsx";
import { scoresOf } from "./scores.ts";
import { Head } from "./head.tsx";
import "./print.css";

/** The printable width of an A4 page in CSS pixels, a little more so that the chart's text comes out smaller. */
const CHART_WIDTH = 800;

/** Sections that share the page's width: the left column, and the right. Any other has the whole width. */
const SIDE_BY_SIDE: readonly (readonly string[])[][] = [
  [["identity"], ["event"]],
  [
    ["findings", "scores"],
    ["measures", "drugs"],
  ],
  [["outcome", "administration"], ["scene"]],
  [["times"], ["vehicles"]],
];

/** Every section in the summary's order. Those that share a row stand where the first of them would. */
function Sections({ view }: { view: RecordView }) {
  const told = summaryOf(view).sections.filter((section) => !comesFirst(view, section));
  const sections = [...told, ...scoresOf(view)];
  const rows = new Map<string, SummarySection[][]>();
  for (const { id } of sections) {
    const columns = SIDE_BY_SIDE.find((row) => row.flat().includes(id)) ?? [[id]];
    const filled = columns.map((ids) => sections.filter((section) => ids.includes(section.id)));
    rows.set(
      columns.join(),
      filled.filter((column) => column.length > 0),
    );
  }
  return [...rows].map(([key, columns]) => (
    <div key={key} class="protocol-row">
      {columns.map((column, index) => (
        <div key={index}>
          {column.map((section) => (
            <Section key={section.id} id={section.id} title={section.title} whole={columns.length > 1}>
              <SectionBody view={view} section={section} />
            </Section>
          ))}
        </div>
      ))}
    </div>
  ));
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

export function ProtocolSheet({ view, waiting }: { view: RecordView; waiting?: WaitingSignature }) {
  const { record, rules } = view;
  const now = useNow();
  const treated = courseOf(record).some(({ versions }) => versions.some(({ kind }) => kind !== "note"));
  // The head of a table is the one thing that every browser repeats on each page.
  return (
    <article class="protocol" aria-label="Einsatzprotokoll">
      <table role="presentation">
        <thead>
          <tr>
            <td>
              <Head view={view} />
            </td>
          </tr>
        </thead>
        <tbody>
          <tr>
            <td>
              <Alerts view={view} />
              <Unsettled lines={unsettledOf(view)} />
              <Sections view={view} />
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
