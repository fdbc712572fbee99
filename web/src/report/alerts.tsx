/** What comes before all else: the dangers, and what nobody has settled. */

import type { SummaryLine } from "../generated/SummaryLine.ts";
import type { SummarySection } from "../generated/SummarySection.ts";
import { alertsOf } from "../summary/index.ts";
import type { RecordView } from "../summary/view.ts";
import { Lines } from "./lines.tsx";
import { Unbroken } from "./unbroken.tsx";

export const isWarning = ({ tone }: SummaryLine) => tone === "alert" || tone === "unsettled";

/** Whether `Alerts` or `Unsettled` shows the section, so that a layout need not. */
export const comesFirst = (view: RecordView, { id }: SummarySection) =>
  id === "unsettled" || alertsOf(view).some((alert) => alert.id === id);

/** Allergies, infection risk, anticoagulation and limits of treatment, each in a box of its own. */
export function Alerts({ view }: { view: RecordView }) {
  return (
    <div class="alerts">
      {alertsOf(view).map(({ id, title, lines }) => (
        <section key={id} class={lines.some(isWarning) ? "alert warns" : "alert"} data-section={id}>
          <h3>{title}</h3>
          <Lines view={view} lines={lines} title={title} />
        </section>
      ))}
    </div>
  );
}

export function Unsettled({ lines }: { lines: readonly SummaryLine[] }) {
  if (lines.length === 0) return null;
  return (
    <ul class="unsettled" aria-label="Ungeklärt" data-section="unsettled">
      {lines.map(({ label, text }, index) => (
        <li key={index} class="free-text">
          <b>{label}:</b> <Unbroken text={text} />
        </li>
      ))}
    </ul>
  );
}
