/** Doses as exact decimals. Floating point would make 0,1 mg + 0,2 mg a little more than 0,3 mg. */

import { type CareEvent, type DrugEvent, memoized } from "../record/index.ts";
import { doseUnitNamed, say } from "../record/vocabulary.ts";
import { distinct, joined } from "./line.ts";

const DECIMALS = 12;
/** The app never stores `5.000`, which may be 5 or 5000. */
const AMOUNT = /^(?![1-9]\d{0,2}\.\d\d0$)(\d{1,12})(?:[.,](\d{1,12}))?$/;

export interface Dose {
  /** Amounts can be added and compared if this is the same: "mass", or else the unit itself. */
  dimension: string;
  unit: string;
  /** The unit as a power of ten of the dimension's smallest. */
  power: number;
  /** In 10^-12 of that smallest unit. */
  size: bigint;
}

/** A running infusion's rate, which says nothing about how much went in. */
export const isRate = (event: CareEvent): boolean => event.kind === "drug" && event.dose_unit.includes("/");

/** Nothing if the dose or its unit is missing or unreadable. */
export const readDose = memoized((event: CareEvent): Dose | undefined => {
  if (event.kind !== "drug") return undefined;
  const [[, whole, fraction = ""], unit] = [AMOUNT.exec(event.dose) ?? [], event.dose_unit];
  if (whole === undefined || unit === "") return undefined;
  const mass = doseUnitNamed(unit)?.mass ?? undefined;
  const size = BigInt(whole + fraction.padEnd(DECIMALS + (mass ?? 0), "0"));
  return { dimension: mass === undefined ? unit : "mass", unit, power: mass ?? 0, size };
});

/** `0,5 mg` */
export function amountText({ dose, dose_unit }: Pick<DrugEvent, "dose" | "dose_unit">): string {
  if (dose === "") return say("no-dose");
  return AMOUNT.test(dose)
    ? joined([dose.replace(".", ","), dose_unit], " ")
    : say("unclear-dose", dose, dose_unit);
}

/** `350 µg`, or `500 ml + 2 g`: each sum in the largest unit that was used and leaves it at least 1, else the smallest. */
export function sumText(events: readonly CareEvent[]): string {
  const amounts = events.flatMap((event) => readDose(event) ?? []);
  const sumOf = (dimension: string) => {
    const own = amounts.filter((amount) => amount.dimension === dimension).sort((a, b) => a.power - b.power);
    const size = own.reduce((sum, amount) => sum + amount.size, 0n);
    const { unit, power = 0 } =
      own.findLast((amount) => size >= 10n ** BigInt(DECIMALS + amount.power)) ?? own[0] ?? {};
    const digits = size.toString().padStart(DECIMALS + power + 1, "0");
    const [whole, fraction] = [digits.slice(0, -DECIMALS - power), digits.slice(-DECIMALS - power)];
    return `${joined([whole, fraction.replace(/0+$/, "")], ",")} ${unit}`;
  };
  return distinct(amounts.map(({ dimension }) => dimension))
    .map(sumOf)
    .join(" + ");
}
