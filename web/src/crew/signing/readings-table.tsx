import type { ComponentChildren } from "preact";

export interface Reading {
  text: string;
  /** When it was taken, and whatever else must be said about it. */
  note: ComponentChildren;
}

export interface ReadingsRow {
  label: string;
  /** Words need more room than a column has on a phone. */
  inWords: boolean;
  /** One per column. */
  readings: readonly (Reading | undefined)[];
}

function Shown({ text, note }: Reading) {
  return (
    <>
      <span class="reading">{text}</span> <span class="reading-time">{note}</span>
    </>
  );
}

/** Words take the whole row, and are given once if they have not changed. */
function InWords({ columns, readings }: { columns: readonly string[] } & Pick<ReadingsRow, "readings">) {
  const [first, second] = readings;
  if (first && first.text === second?.text) {
    return (
      <Shown
        text={first.text}
        note={
          <>
            {first.note} und {second.note}
          </>
        }
      />
    );
  }
  return readings.map(
    (reading, index) =>
      reading && (
        <p key={index}>
          <Shown
            text={reading.text}
            note={
              second ? (
                <>
                  {columns[index]} {reading.note}
                </>
              ) : (
                reading.note
              )
            }
          />
        </p>
      ),
  );
}

/** Findings at one or two moments, side by side. */
export function ReadingsTable({
  columns,
  rows,
}: {
  columns: readonly string[];
  rows: readonly ReadingsRow[];
}) {
  return (
    <table class="readings">
      <thead>
        <tr>
          <th scope="col">
            <span class="visually-hidden">Befund</span>
          </th>
          {columns.map((column) => (
            <th key={column} scope="col">
              {column}
            </th>
          ))}
        </tr>
      </thead>
      <tbody>
        {rows.map(({ label, inWords, readings }) => (
          <tr key={label}>
            <th scope="row">{label}</th>
            {inWords ? (
              <td colSpan={columns.length}>
                <InWords columns={columns} readings={readings} />
              </td>
            ) : (
              readings.map((reading, index) => (
                <td key={index}>{reading ? <Shown {...reading} /> : <span class="muted">–</span>}</td>
              ))
            )}
          </tr>
        ))}
      </tbody>
    </table>
  );
}
