import type { ComponentChildren } from "preact";
import type { PatientSummary } from "../generated/PatientSummary.ts";
import type { SummaryLine } from "../generated/SummaryLine.ts";
import type { SummarySection } from "../generated/SummarySection.ts";
import { readInstant } from "../record/index.ts";
import { summaryOf } from "../summary/index.ts";
import { joined } from "../summary/line.ts";
import type { RecordView } from "../summary/view.ts";
import { formatRelative, useNow } from "../time/index.ts";
import { Alerts, comesFirst } from "./alerts.tsx";
import { LineValue, Section } from "./lines.tsx";
import { SectionBody } from "./section-body.tsx";
import "./handover.css";

/** These say what they are without their label. */
const SPEAKING = ["name", "age", "Geschlecht"];

/** Where each section stands. Any other goes with the `rest`. */
const PARTS: Record<string, readonly string[]> = {
  arrest: ["resuscitation"],
  event: ["event", "scene", "times"],
  found: ["findings"],
  done: ["measures", "drugs"],
  rest: [],
};

const partOf = ({ id }: SummarySection) =>
  Object.keys(PARTS).find((part) => PARTS[part]?.includes(id)) ?? "rest";

/** Without the details, and with how long ago the onset was, which a screen can say and paper cannot. */
function spoken({ sections, facts }: PatientSummary, now: number): SummarySection[] {
  const [onset] = facts["Symptombeginn"] ?? facts["last-seen-well"] ?? [];
  const ago = readInstant(onset ?? "") !== undefined && formatRelative(onset ?? "", now);
  const withAgo = (line: SummaryLine) =>
    line.key === "onset" ? { ...line, note: joined([line.note, ago], "; ") } : line;
  return sections
    .map((section) => ({
      ...section,
      lines: section.lines.filter(({ rank }) => rank !== "detail").map(withAgo),
    }))
    .filter(({ lines }) => lines.length > 0);
}

/** What the receiving team needs, in the order in which it is told. `children` shows what is unsettled. */
export function HandoverSheet({ view, children }: { view: RecordView; children: ComponentChildren }) {
  const sections = spoken(summaryOf(view), useNow());
  const identity = sections.find(({ id }) => id === "identity");
  const told = sections.filter((section) => section !== identity && !comesFirst(view, section));
  return (
    <article class="handover" aria-label="Übergabe">
      <h2 class="visually-hidden">Übergabe nach SINNHAFT</h2>
      <Alerts view={view} />
      {children}
      <div class="handover-sheet">
        <p class="handover-identity" data-section="identity">
          {identity?.lines.map((line, index) => (
            <span key={index} data-key={line.key}>
              {(!SPEAKING.includes(line.key) || line.tone === "missing") && (
                <span class="muted">{line.label} </span>
              )}
              <LineValue view={view} line={line} />{" "}
            </span>
          ))}
        </p>
        <div class="handover-sections">
          {Object.keys(PARTS).map((part) => (
            <div key={part} class={`handover-${part}`}>
              {told
                .filter((section) => partOf(section) === part)
                .map((section) => (
                  <Section key={section.id} id={section.id} title={section.title}>
                    <SectionBody view={view} section={section} />
                  </Section>
                ))}
            </div>
          ))}
        </div>
      </div>
    </article>
  );
}
