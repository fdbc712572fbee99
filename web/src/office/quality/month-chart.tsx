import type { IndicatorDescription } from "../../generated/IndicatorDescription.ts";
import type { QualityFigures } from "../../generated/QualityFigures.ts";
import type { QualitySeries } from "../../generated/QualitySeries.ts";
import { basis, FEW_PATIENTS, headline, height, monthName, number } from "./figures.ts";

interface ChartProps {
  description: IndicatorDescription;
  months: string[];
  series: QualitySeries;
  /** The value at the top of the chart. */
  top: number;
}

/** One scale for charts that are read side by side. */
export function topOf({ is_share }: IndicatorDescription, all: QualitySeries[]): number {
  return is_share
    ? 100
    : all.flatMap(({ months }) => months).reduce((top, { p95 }) => Math.max(top, p95 ?? 0), 1);
}

function Bar({
  description,
  figures,
  top,
}: Pick<ChartProps, "description" | "top"> & { figures: QualityFigures }) {
  const value = height(description, figures);
  const percent = (part: number) => `${(100 * part) / top}%`;
  const few = (description.is_share ? figures.denominator : figures.numerator) < FEW_PATIENTS;
  return (
    <span class="quality-plot">
      {!description.is_share && figures.p95 !== null && (
        <span class="quality-whisker" style={{ height: percent(figures.p95) }} />
      )}
      {value !== null && (
        <span class={`quality-bar ${few ? "few" : ""}`} style={{ height: percent(value) }} />
      )}
    </span>
  );
}

/** The course at a glance. The figures are one tap away. */
export function SmallChart({ description, months, series, top }: ChartProps) {
  return (
    <div aria-hidden="true">
      <div class="quality-chart compact">
        {series.months.map((figures, index) => (
          <Bar key={months[index]} description={description} figures={figures} top={top} />
        ))}
      </div>
      <div class="row spread small muted">
        <span>{monthName(months[0] ?? "")}</span>
        {months.length > 1 && <span>{monthName(months.at(-1) ?? "")}</span>}
      </div>
    </div>
  );
}

/** Each month with patients is a link to their records. */
export function MonthChart({
  description,
  months,
  series,
  top,
  hrefOf,
}: ChartProps & { hrefOf: (month: string) => string }) {
  return (
    <ol class="quality-chart" aria-label={`${series.name} nach Monaten`}>
      {series.months.map((figures, index) => {
        const month = months[index] ?? "";
        const column = (
          <>
            <strong>{headline(description, figures)}</strong>
            {!description.is_share && (
              <span class="muted">
                {figures.p95 === null ? "\u00A0" : `P95 ${number(Math.round(figures.p95))}`}
              </span>
            )}
            <Bar description={description} figures={figures} top={top} />
            <span>{figures.denominator > 0 ? `${figures.numerator}/${figures.denominator}` : "\u00A0"}</span>
            <span class="muted">{`${monthName(month).slice(0, 3)} ${month.slice(2, 4)}`}</span>
          </>
        );
        const told = `${monthName(month)}: ${headline(description, figures)}, ${basis(description, figures)}`;
        return (
          <li key={month}>
            {figures.denominator > 0 ? (
              <a class="quality-month" href={hrefOf(month)} title={told}>
                {column}
              </a>
            ) : (
              <span class="quality-month">{column}</span>
            )}
          </li>
        );
      })}
    </ol>
  );
}
