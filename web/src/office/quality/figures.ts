import type { IndicatorDescription } from "../../generated/IndicatorDescription.ts";
import type { QualityFigures } from "../../generated/QualityFigures.ts";

const NUMBER = new Intl.NumberFormat("de-DE", { maximumFractionDigits: 1 });
const WHOLE = new Intl.NumberFormat("de-DE", { maximumFractionDigits: 0 });
const MONTHS = "Januar Februar März April Mai Juni Juli August September Oktober November Dezember".split(
  " ",
);

/** Below this, one patient moves a figure by more than 20 points. */
export const FEW_PATIENTS = 5;

export const number = (value: number): string => NUMBER.format(value);

/** `2026-03` as "März 2026". */
export const monthName = (month: string): string =>
  `${MONTHS[Number(month.slice(5)) - 1] ?? ""} ${month.slice(0, 4)}`;

/** `2026-03` as "Mär 2026". */
export const shortMonthName = (month: string): string =>
  `${monthName(month).slice(0, 3)} ${month.slice(0, 4)}`;

/** The share in per cent, or for a duration the median. */
export function height({ is_share }: IndicatorDescription, figures: QualityFigures): number | null {
  if (!is_share) return figures.median;
  return figures.denominator === 0 ? null : (100 * figures.numerator) / figures.denominator;
}

/** Only all and none read as 100 % and 0 %. */
export function headline(description: IndicatorDescription, figures: QualityFigures): string {
  const value = height(description, figures);
  if (value === null) return "–";
  if (!description.is_share) return withUnit(description, value);
  return `${WHOLE.format(value > 0 && value < 100 ? Math.min(Math.max(value, 1), 99) : value)}\u00A0%`;
}

/** The value behind a share is a change, and shows its direction. */
export function withUnit({ unit, is_share }: IndicatorDescription, value: number): string {
  const sign = !is_share ? "" : value > 0 ? "+" : value < 0 ? "−" : "±";
  const size = Math.abs(value);
  return `${sign}${number(size)}\u00A0${size === 1 && unit === "Punkte" ? "Punkt" : (unit ?? "")}`;
}

/** Numerator and denominator, and what else there is to say beside the headline. */
export function basis(
  description: IndicatorDescription,
  { numerator, denominator, median, p95 }: QualityFigures,
): string {
  if (denominator === 0) return "keine Patienten";
  const counts = `${number(numerator)} von ${number(denominator)}`;
  if (description.is_share)
    return median === null ? counts : `${counts} · Median ${withUnit(description, median)}`;
  return p95 === null
    ? `${counts} mit beiden Zeiten`
    : `Median · 95. Perzentil ${withUnit(description, p95)} · ${counts}`;
}
