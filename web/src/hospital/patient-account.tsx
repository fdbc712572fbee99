// Lays out the summary's lines. Each that is vital has a place on the card, and the others are one tap away.

import type { ArrivingPatient } from "../generated/ArrivingPatient.ts";
import type { LineTone } from "../generated/LineTone.ts";
import type { SummaryLine } from "../generated/SummaryLine.ts";
import type { SummarySection } from "../generated/SummarySection.ts";
import { say, topicNamed } from "../record/vocabulary.ts";
import { formatRelative, millis, MINUTE } from "../time/index.ts";
import { Icon, type IconName } from "../ui/index.ts";

/** Older values are marked, so that nobody takes them for the present state. */
const FRESH_MS = 15 * MINUTE;
const TONE_ICONS: Partial<Record<LineTone, IconName>> = { alert: "warning", unsettled: "disputed" };

export const isOld = (moment: string, now: number) => now - millis(moment) > FRESH_MS;

export const urgencyOf = ({ sections }: ArrivingPatient) =>
  sections.flatMap(({ lines }) => lines).find(({ key }) => key === "urgency");

/** Whether the card's head or a signal says all that the line says. */
function isToldAbove(patient: ArrivingPatient, line: SummaryLine): boolean {
  const inHead: Record<string, string | null> = {
    age: patient.age_text,
    Geschlecht: patient.sex,
    Diagnose: patient.diagnosis,
  };
  return (
    line === urgencyOf(patient) ||
    (inHead[line.key] === line.value && ["", say("estimated"), say("leading")].includes(line.note)) ||
    patient.signals.some(({ details }) => details.includes(`${line.label}: ${line.text}`))
  );
}

const having = (sections: SummarySection[], keep: (line: SummaryLine) => boolean) =>
  sections
    .map((section) => ({ ...section, lines: section.lines.filter(keep) }))
    .filter(({ lines }) => lines.length > 0);

export function PatientAccount({ patient, now }: { patient: ArrivingPatient; now: number }) {
  const isOnCard = ({ rank, tone }: SummaryLine) => rank === "vital" || tone === "alert";
  const onCard = having(patient.sections, isOnCard);
  const alerts = onCard.filter(({ id }) => topicNamed(id)?.alert);
  const [unsettled, findings] = ["unsettled", "findings"].map((id) =>
    onCard.find((section) => section.id === id),
  );
  const others = onCard.filter((section) => ![...alerts, unsettled, findings].includes(section));
  const more = having(patient.sections, (line) => !isOnCard(line));
  return (
    <>
      {patient.signals.length > 0 && (
        <ul class="arrival-signals" aria-label="Vorzubereiten">
          {patient.signals.map(({ id, label, details }) => (
            <li key={id}>
              <strong>{label}</strong>
              {details.map((detail, place) => (
                <p key={place}>{detail}</p>
              ))}
            </li>
          ))}
        </ul>
      )}
      <dl class="arrival-tiles first">
        {alerts.map(({ id, title, lines }) => (
          <div key={id} data-tone={lines.some(({ tone }) => tone === "alert") ? "alert" : lines[0]?.tone}>
            <dt>{title}</dt>
            {lines.map((line, place) => (
              <dd key={place} data-tone={line.tone}>
                <Told line={line} /> <Remark line={line} />
              </dd>
            ))}
          </div>
        ))}
      </dl>
      {unsettled && (
        <div class="arrival-unsettled" role="group" aria-label={unsettled.title}>
          <Lines lines={unsettled.lines} />
        </div>
      )}
      {findings ? (
        <dl class="arrival-tiles">
          {findings.lines.map((line, place) => (
            <Finding key={place} line={line} at={patient.measured_at[line.key]} now={now} />
          ))}
        </dl>
      ) : (
        <p class="muted">Noch keine Messwerte.</p>
      )}
      <Sections sections={having(others, (line) => !isToldAbove(patient, line))} />
      {more.length > 0 && (
        <details>
          <summary>Mehr: {more.map(({ title }) => title).join(", ")}</summary>
          <Sections sections={more} />
        </details>
      )}
    </>
  );
}

function Told({ line }: { line: SummaryLine }) {
  const icon = TONE_ICONS[line.tone];
  return (
    <span class="arrival-value">
      {icon && <Icon name={icon} size={18} />}
      {line.value}
    </span>
  );
}

const Remark = ({ line }: { line: SummaryLine }) =>
  line.note ? <span class="arrival-remark">({line.note})</span> : null;

function Finding({ line, at, now }: { line: SummaryLine; at: string | undefined; now: number }) {
  return (
    <div data-tone={line.tone}>
      <dt>
        {line.label}
        {line.tone === "alert" && ", auffällig"}
      </dt>
      <dd>
        <Told line={line} />
      </dd>
      <dd class="arrival-remark">{line.note}</dd>
      {at && isOld(at, now) && <dd class="small old">{formatRelative(at, now)}</dd>}
    </div>
  );
}

function Sections({ sections }: { sections: SummarySection[] }) {
  return (
    <div class="arrival-lines">
      {sections.map(({ id, title, lines }) => (
        <section key={id}>
          <h3>{title}</h3>
          <Lines lines={lines} />
        </section>
      ))}
    </div>
  );
}

function Lines({ lines }: { lines: SummaryLine[] }) {
  return (
    <dl class="arrival-facts">
      {lines.map((line, place) => (
        <div key={place} data-tone={line.tone}>
          <dt>{line.label}: </dt>
          <dd>
            <Told line={line} /> <Remark line={line} />
          </dd>
        </div>
      ))}
    </dl>
  );
}
