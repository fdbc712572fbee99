import type { FindingCourse } from "../generated/FindingCourse.ts";
import type { FindingReading } from "../generated/FindingReading.ts";
import { isInWords } from "../summary/finding-wording.ts";
import type { RecordView } from "../summary/view.ts";
import { LineValue } from "./lines.tsx";

function Cells({ view, finding: { name, first, last } }: { view: RecordView; finding: FindingCourse }) {
  const shown = ({ text, note, tone, path }: FindingReading) => (
    <LineValue view={view} line={{ value: text, note, tone, paths: [path] }} />
  );
  if (first && !isInWords(name)) {
    return (
      <>
        <td>{shown(last)}</td>
        <td class="earlier">{shown(first)}</td>
      </>
    );
  }
  // Words take the whole row, and are given once if they were the same.
  return (
    <td colSpan={2}>
      {shown(last)}
      {first?.text === last.text && <span class="said-note"> (auch {first.note})</span>}
      {first && first.text !== last.text && (
        <p class="earlier">
          <span class="said-note">zuerst</span> {shown(first)}
        </p>
      )}
    </td>
  );
}

/** Each finding's latest value and its first, beside its letter in xABCDE. */
export function FindingsTable({ view, findings }: { view: RecordView; findings: readonly FindingCourse[] }) {
  if (findings.length === 0) return null;
  const hasColumns = findings.some(({ name, first }) => first && !isInWords(name));
  return (
    <table class="findings-table">
      {hasColumns && (
        <thead>
          <tr>
            <td class="group-letter" />
            <td class="finding-label" />
            <th scope="col">zuletzt</th>
            <th scope="col">zuerst</th>
          </tr>
        </thead>
      )}
      <tbody>
        {findings.map((finding, index) => {
          const opens = finding.group !== findings[index - 1]?.group;
          return (
            <tr key={finding.name} class={opens ? "opens" : undefined}>
              <td class="group-letter">{opens && finding.group}</td>
              <th scope="row" class="finding-label">
                {finding.label}
              </th>
              <Cells view={view} finding={finding} />
            </tr>
          );
        })}
      </tbody>
    </table>
  );
}
