import { timeZone } from "../../account/index.ts";
import { localDate } from "../../time/index.ts";
import { SelectField } from "../../ui/index.ts";
import { Filters, StationSelect } from "../shell/index.ts";
import { shortMonthName } from "./figures.ts";

/** Months are written as `2026-03`. */
export type Selection = { from: string; to: string; station: string | undefined };

/** As many as the server reports at once. */
const MONTHS_OFFERED = 60;

const thisMonth = () => localDate(Date.now(), timeZone()).slice(0, 7);

function monthsBefore(month: string, count: number): string {
  return new Date(Date.UTC(Number(month.slice(0, 4)), Number(month.slice(5)) - 1 - count))
    .toISOString()
    .slice(0, 7);
}

export function selectionOf(query: URLSearchParams): Selection {
  const month = (name: string) => /^2\d{3}-(0[1-9]|1[0-2])$/.exec(query.get(name) ?? "")?.[0];
  const to = month("to") ?? thisMonth();
  return { from: month("from") ?? monthsBefore(to, 11), to, station: query.get("station") || undefined };
}

/** Lists, because not every browser has a month picker. Moving one end past the other takes that along. */
export function SelectionFilters({
  selection,
  onChange,
}: {
  selection: Selection;
  onChange: (changed: Selection) => void;
}) {
  const { from, to, station } = selection;
  const present = thisMonth();
  const recent = Array.from({ length: MONTHS_OFFERED }, (_, count) => monthsBefore(present, count));
  const options = [...new Set([from, to, ...recent])]
    .sort()
    .reverse()
    .map((value) => ({ value, label: shortMonthName(value) }));
  return (
    <Filters>
      <SelectField
        label="Von"
        value={from}
        options={options}
        onChange={(month) => onChange({ station, from: month, to: month > to ? month : to })}
      />
      <SelectField
        label="Bis"
        value={to}
        options={options}
        onChange={(month) => onChange({ station, from: month < from ? month : from, to: month })}
      />
      <StationSelect
        value={station ?? null}
        onChange={(chosen) => onChange({ from, to, station: chosen || undefined })}
      />
    </Filters>
  );
}
