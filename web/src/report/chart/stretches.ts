import { MINUTE } from "../../time/index.ts";

/** Nobody knows what lay between two measurements that are further apart. */
const LONGEST_LINE = 20 * MINUTE;

export interface Arrest {
  from: number;
  /** `Infinity` while it lasts. */
  to: number;
}

/** The runs of measurements that a line may join: none crosses an arrest, a long gap, or a value that could not be measured. */
export function stretchesOf<P extends { at: number; value: number | undefined; disputed: boolean }>(
  points: readonly P[],
  arrests: readonly Arrest[],
): P[][] {
  const stretches: P[][] = [];
  let before: P | undefined;
  for (const point of points) {
    if (point.disputed) continue;
    const since = before?.value === undefined ? -Infinity : before.at;
    const isCut =
      point.at - since > LONGEST_LINE || arrests.some(({ from, to }) => since < to && point.at >= from);
    if (point.value !== undefined) {
      if (isCut) stretches.push([point]);
      else stretches.at(-1)?.push(point);
    }
    before = point;
  }
  return stretches;
}
