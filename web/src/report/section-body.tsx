import type { FindingCourse } from "../generated/FindingCourse.ts";
import type { SummaryLine } from "../generated/SummaryLine.ts";
import type { SummarySection } from "../generated/SummarySection.ts";
import { findingsOf } from "../summary/index.ts";
import type { RecordView } from "../summary/view.ts";
import { Table } from "../ui/index.ts";
import { FindingsTable } from "./findings-table.tsx";
import { Lines, LineValue } from "./lines.tsx";

/** More would not fit on a page. */
const UNITS_ABREAST = 4;

interface Props {
  view: RecordView;
  section: SummarySection;
}

function Findings({ view, section: { lines } }: Props) {
  // Another program may have entered a finding as a field, outside the timeline.
  const tells = ({ key, paths }: SummaryLine, { name, last }: FindingCourse) =>
    key === name && paths.includes(last.path);
  const findings = findingsOf(view).filter((finding) => lines.some((line) => tells(line, finding)));
  const others = lines.filter((line) => !findings.some((finding) => tells(line, finding)));
  return (
    <>
      <FindingsTable view={view} findings={findings} />
      {others.length > 0 && <Lines view={view} lines={others} />}
    </>
  );
}

/** A column for each vehicle. */
function ByUnit({ view, section: { title, lines }, units }: Props & { units: readonly string[] }) {
  const labels = [...new Set(lines.map(({ label }) => label))];
  return (
    <Table label={title}>
      <thead>
        <tr>
          <td />
          {units.map((unit) => (
            <th key={unit} scope="col">
              {view.unitName(unit)}
            </th>
          ))}
        </tr>
      </thead>
      <tbody>
        {labels.map((label) => (
          <tr key={label}>
            <th scope="row">{label}</th>
            {units.map((unit) => {
              const cell = lines.filter((line) => line.label === label && line.unit === unit);
              return (
                <td key={unit} data-unit={view.unitName(unit)}>
                  {cell.length === 0 && "–"}
                  {cell.map((line, index) => (
                    <p key={index}>
                      <LineValue view={view} line={line} />
                    </p>
                  ))}
                </td>
              );
            })}
          </tr>
        ))}
      </tbody>
    </Table>
  );
}

/** All lines of a section, in the layout that suits them. */
export function SectionBody({ view, section }: Props) {
  if (section.id === "findings") return <Findings view={view} section={section} />;
  if (section.lines.some(({ unit }) => unit === null))
    return <Lines view={view} lines={section.lines} title={section.title} />;
  const units = [...new Set(section.lines.flatMap(({ unit }) => unit ?? []))].sort();
  return units.map(
    (unit, index) =>
      index % UNITS_ABREAST === 0 && (
        <ByUnit key={unit} view={view} section={section} units={units.slice(index, index + UNITS_ABREAST)} />
      ),
  );
}
