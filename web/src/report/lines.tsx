/** The summary's lines as they are, so that a newly declared fact needs no code here. */

import type { ComponentChildren } from "preact";
import type { SummaryLine } from "../generated/SummaryLine.ts";
import type { RecordView } from "../summary/view.ts";
import { Icon } from "../ui/index.ts";
import { AdditionMark } from "./marks.tsx";
import { Unbroken } from "./unbroken.tsx";
import "./report.css";

/** The icons say in black and white what the colours say. */
const ICONS = { alert: "warning", unsettled: "disputed" } as const;

type Said = Pick<SummaryLine, "value" | "note" | "tone" | "paths">;

export function LineValue({ view, line }: { view: RecordView; line: Said }) {
  const { value, note, tone, paths } = line;
  return (
    <span class={`said is-${tone}`}>
      <span class="said-value free-text">
        {(tone === "alert" || tone === "unsettled") && <Icon name={ICONS[tone]} size={14} />}
        <Unbroken text={value} />
      </span>{" "}
      {note && (
        <span class="said-note">
          <Unbroken text={note} />
        </span>
      )}
      <AdditionMark view={view} entries={paths.flatMap((path) => view.record.current(path))} />
    </span>
  );
}

/** Neighbours that have something in common, such as their label. */
function runsOf<T>(items: readonly T[], shared: (item: T) => unknown): [T, ...T[]][] {
  const runs: [T, ...T[]][] = [];
  for (const item of items) {
    const run = runs.at(-1);
    if (run && shared(run[0]) === shared(item)) run.push(item);
    else runs.push([item]);
  }
  return runs;
}

interface Props {
  view: RecordView;
  lines: readonly SummaryLine[];
  /** A label that only repeats it is left out. */
  title?: string;
}

export function Lines({ view, lines, title }: Props) {
  return (
    <dl class="lines">
      {runsOf(lines, ({ label }) => label).map((run, index) => (
        <div key={index}>
          <dt class={run[0].label === title ? "visually-hidden" : undefined}>{run[0].label}</dt>{" "}
          <dd>
            {run.map((line, position) => (
              <p key={position}>
                <LineValue view={view} line={line} />
                {line.unit !== null && <span class="said-note"> {view.unitName(line.unit)}</span>}
              </p>
            ))}
          </dd>
        </div>
      ))}
    </dl>
  );
}

/** With `whole`, it is not split between pages. */
export function Section(props: { id?: string; title: string; whole?: boolean; children: ComponentChildren }) {
  return (
    <section class={props.whole ? "report-section whole" : "report-section"} data-section={props.id}>
      <h3>{props.title}</h3>
      {props.children}
    </section>
  );
}
