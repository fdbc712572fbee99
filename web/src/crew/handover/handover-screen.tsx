import type { ComponentChildren } from "preact";
import type { Mission } from "../../device/index.ts";
import { countingEvents } from "../../summary/course.ts";
import { DrugList } from "../../report/drug-list.tsx";
import { Disputed, factAt, type FactRow, joined } from "../../report/facts.tsx";
import { FindingsTable } from "../../report/findings-table.tsx";
import { deathRow, notesOn, patientAge, patientName, ticks } from "../../report/patient.tsx";
import { resuscitationRows } from "../../report/resuscitation-facts.tsx";
import type { RecordView } from "../../summary/view.ts";
import { eventWords } from "../../summary/event-wording.ts";
import { REFUSAL_PATH } from "../../record/beyond-mind.ts";
import { formatRelative, millis, useNow } from "../../time/index.ts";
import { Button, Card, Facts } from "../../ui/index.ts";
import { SameDoseHints } from "../conflicts/same-dose-card.tsx";
import { stepHref } from "../mission/steps.ts";
import { viewOf } from "../mission/view.ts";
import { Presence } from "../timeline/presence.tsx";
import "./handover.css";

/** Each measure once, with the time at which it was first taken. */
function measures(view: RecordView) {
  const first = new Map<string, ComponentChildren>();
  for (const { path, state, event } of countingEvents(view.record, "measure")) {
    const { title } = eventWords(view.rules, event);
    if (state === "disputed") first.set(path, <Disputed view={view} path={path} />);
    else if (!first.has(title)) {
      first.set(
        title,
        <span key={title}>
          {title} <span class="reading-time">{view.time(event.at)}</span>
        </span>,
      );
    }
  }
  return joined([...first.values()], " ");
}

function storyRows(view: RecordView, now: number): FactRow[] {
  const fact = (name: string) => factAt(view, `patient/${name}`);
  const onset = view.record.text("patient/Symptombeginn");
  const [contact] = view.units
    .map((unit) => millis(view.record.textFor(unit, "ZeitAnkunftPatientPatientenkontakt") ?? NaN))
    .filter(Number.isFinite)
    .sort((a, b) => a - b);
  const longAgo = view.record.text("patient/SymptombeginnVor24h") === "01";
  return [
    [
      "Beginn",
      joined([fact("Symptombeginn"), onset && formatRelative(onset, now)], ", ") ??
        (longAgo && "vor über 24 h oder unbekannt"),
    ],
    ["Erstkontakt", contact !== undefined && view.time(contact)],
    ["Unfall", joined(["Unfallhergang", "Unfallmechanismus", "Verletzungsmuster"].map(fact), ", ")],
    ["Anamnese", notesOn(view, "history")],
    ["Vorerkrankungen", notesOn(view, "conditions")],
    ["Dauermedikation", notesOn(view, "medication")],
    ["Verlauf", notesOn(view, "course")],
    ["Zur Übergabe", notesOn(view, "handover")],
    ["Notizen", notesOn(view, undefined)],
    deathRow(view),
    ["Verweigerung", factAt(view, REFUSAL_PATH)],
    ["Besonderes", joined(ticks(view, "Einsatzbesonderheiten"), ", ")],
    ["Angehörige", fact("contact")],
  ];
}

/** What the receiving team needs, in the order in which it is told, to read aloud or to hold out. */
export function HandoverScreen({ mission }: { mission: Mission }) {
  const view = viewOf(mission);
  const now = useNow();
  const fact = (name: string) => factAt(view, `patient/${name}`);
  const allergies = notesOn(view, "allergies");
  const resuscitation = resuscitationRows(view);
  const born = fact("Geburtsdatum");
  const naca = fact("naca");
  return (
    <div class="stack handover">
      <SameDoseHints mission={mission} />
      <Card class="handover-head">
        <div>
          <h2>{patientName(view) ?? "Name nicht erfasst"}</h2>
          <p>
            {joined([
              patientAge(view, mission.assessment.value),
              fact("Geschlecht"),
              born && <>geb. {born}</>,
              fact("weight"),
              naca && <>NACA {naca}</>,
            ])}
          </p>
          <p class="handover-diagnosis">
            {joined(ticks(view, "Diagnose")) ?? <span class="muted">Noch keine Diagnose</span>}
          </p>
          {view.record.isDisputed("patient/leading-diagnosis") && <p>Führend: {fact("leading-diagnosis")}</p>}
        </div>
        <div class={`handover-allergies ${allergies ? "tone-warning" : "tone-neutral"}`}>
          <b>Allergien</b> {allergies ?? <p>nicht erfasst</p>}
        </div>
      </Card>
      <div class="handover-parts">
        <Card title="Ereignis und Vorgeschichte">
          <Facts rows={[...storyRows(view, now), ...resuscitation]} />
        </Card>
        <Card title="Befunde" class="handover-findings">
          <FindingsTable view={view} />
        </Card>
        <Card title="Therapie">
          <DrugList view={view} />
          <p class="handover-measures">
            {measures(view) ?? <span class="muted">Keine Maßnahmen dokumentiert.</span>}
          </p>
        </Card>
      </div>
      <div class="row spread">
        <Presence mission={mission} />
        <Button icon="print" href={stepHref(mission, "protokoll")}>
          Protokoll drucken
        </Button>
      </div>
    </div>
  );
}
