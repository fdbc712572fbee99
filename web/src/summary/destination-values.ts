import type { CareRecord } from "../record/index.ts";

/** One of the service's hospitals, or without an id a general answer such as "keine Klinik". */
export interface ChosenDestination {
  id?: string;
  name: string;
  nummer_zk: string;
}

export const keyOf = ({ id, nummer_zk }: ChosenDestination): string => id ?? nummer_zk;

const HOSPITALS = "name/hospital/";

/**
 * What says where the patient goes, or without `chosen` that nobody knows. The registry's number is shared and can
 * change, so the hospital's name of this day goes with it. `others` are the hospitals and general answers on offer.
 */
export function destinationValues(
  record: CareRecord,
  chosen: ChosenDestination | undefined,
  others: readonly ChosenDestination[],
): Record<string, unknown> {
  if (chosen?.id === undefined)
    return { "patient/NummerZK": chosen?.nummer_zk ?? null, "patient/destination-name": null };
  const { id, name, nummer_zk: number } = chosen;
  const isShared =
    others.some((other) => other.id !== id && other.nummer_zk === number) ||
    record
      .paths(HOSPITALS)
      .some((path) => path !== HOSPITALS + id && Object(record.value(path)).number === number);
  return {
    "patient/NummerZK": number,
    "patient/destination-name": isShared ? name : null,
    [HOSPITALS + id]: { name, number },
  };
}
