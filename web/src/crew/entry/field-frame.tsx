import { signal } from "@preact/signals";
import type { ComponentChildren } from "preact";
import { useEffect, useRef } from "preact/hooks";
import type { Mission } from "../../device/index.ts";
import { hasLapsed } from "../../record/index.ts";
import { reasonOf } from "../../record/reasons.ts";
import { Badge } from "../../ui/index.ts";
import { ConflictCard } from "../conflicts/conflict-card.tsx";
import { ownAssessment } from "../mission/reading.ts";
import { hiddenReport } from "../mission/reports.ts";
import { ReportBeside } from "./report-beside.tsx";

/** The field that a tap elsewhere has led to. A screen shows it even where it would not ask for it. */
export const wantedField = signal<{ name: string } | undefined>(undefined);

interface FrameProps {
  mission: Mission;
  /** What `goToField` calls it. */
  name: string;
  /** While this path is disputed, the frame shows the choice between its values instead of the control. */
  path?: string;
  children: ComponentChildren;
}

/** Surrounds every control: it can be led to, and shows a dispute, a failed save, a differing report, or what is wrong with the value. */
export function FieldFrame({ mission, name, path, children }: FrameProps) {
  const frame = useRef<HTMLDivElement>(null);
  const wanted = wantedField.value?.name === name ? wantedField.value : undefined;
  useEffect(() => {
    const element = frame.current;
    if (!wanted || !element) return;
    element.closest("details")?.setAttribute("open", "");
    (element.querySelector("input") ?? element).focus({ preventScroll: true });
    element.scrollIntoView({ block: "center" });
  }, [wanted]);

  const record = mission.record.value;
  const unsaved = path !== undefined && record.current(path).some(({ id }) => mission.unsaved.value.has(id));
  const report = hiddenReport(mission, name);
  // The onset's answers take each other's place in one control, which needs no explaining.
  const reason = path !== undefined && hasLapsed(record, path) ? reasonOf(name) : undefined;
  const problems = ownAssessment(mission).findings.filter(
    (finding) => finding.name === name && finding.rule !== "field-missing",
  );
  return (
    <div ref={frame} class={wanted ? "field-frame wanted" : "field-frame"} data-field={name} tabIndex={-1}>
      {path !== undefined && record.isDisputed(path) ? (
        <ConflictCard mission={mission} path={path} />
      ) : (
        children
      )}
      {reason && reason.told_by !== "onset" && (
        <p class="muted small">Eine Angabe hier zählt nicht, solange sie nicht zu „{reason.label}“ passt.</p>
      )}
      {report && <ReportBeside mission={mission} report={report} />}
      {unsaved && (
        <p>
          <Badge tone="danger" icon="warning">
            nicht gespeichert
          </Badge>
        </p>
      )}
      {problems.map(({ rule, message }) => (
        <p key={rule} class="entry-hint">
          {message}
        </p>
      ))}
    </div>
  );
}

export function Disputes({ mission, paths }: { mission: Mission; paths: readonly string[] }) {
  return (
    <>
      {paths.map((path) => (
        <ConflictCard key={path} mission={mission} path={path} />
      ))}
    </>
  );
}
