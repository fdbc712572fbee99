/** Doses as exact decimals. Floating point would make 0,1 mg + 0,2 mg a little more than 0,3 mg. */

import { type DrugEvent, memoized } from "../record/index.ts";

const DECIMALS = 18;
const DOSE = /^(\d{1,12})(?:[.,](\d{1,12}))?$/;
/** Each unit of mass as a power of ten of a microgram. */
const MASSES = new Map([
  ["µg", 0],
  ["μg", 0],
  ["ug", 0],
  ["mg", 3],
  ["g", 6],
]);

export interface Dose {
  /** Amounts can be added and compared if this is the same: "mass", or else the unit itself. */
  dimension: string;
  unit: string;
  /** In 10^-18 of the dimension's smallest unit. */
  size: bigint;
}

/** A running infusion's rate, which says nothing about how much went in. */
export const isRate = ({ dose_unit }: DrugEvent): boolean => dose_unit.includes("/");

/** Nothing if the dose or its unit is missing or unreadable. */
export const readDose = memoized(({ dose, dose_unit: unit }: DrugEvent): Dose | undefined => {
  const [, whole, fraction = ""] = DOSE.exec(dose) ?? [];
  if (whole === undefined || unit === "") return undefined;
  const size = BigInt(whole + fraction.padEnd(DECIMALS + (MASSES.get(unit) ?? 0), "0"));
  return { dimension: MASSES.has(unit) ? "mass" : unit, unit, size };
});

/** One sum per dimension, in the smallest unit that was used for it. */
export function sums(amounts: readonly Dose[]): Dose[] {
  const totals = new Map<string, Dose>();
  for (const amount of amounts) {
    const sum = totals.get(amount.dimension) ?? { ...amount, size: 0n };
    if ((MASSES.get(amount.unit) ?? 0) < (MASSES.get(sum.unit) ?? 0)) sum.unit = amount.unit;
    sum.size += amount.size;
    totals.set(amount.dimension, sum);
  }
  return [...totals.values()];
}

export function amountText({ size, unit }: Dose): string {
  const decimals = DECIMALS + (MASSES.get(unit) ?? 0);
  const digits = size.toString().padStart(decimals + 1, "0");
  const fraction = digits.slice(-decimals).replace(/0+$/, "");
  return `${digits.slice(0, -decimals)}${fraction && `,${fraction}`}\u00a0${unit}`;
}
