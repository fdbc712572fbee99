import { device, type Mission, type Values } from "../../device/index.ts";
import type { NamedHospital } from "../../generated/NamedHospital.ts";
import { type ChosenDestination, destinationValues } from "../../summary/destination-values.ts";
import { destinationOf } from "../../summary/index.ts";
import { fieldOf, unitPath } from "./reading.ts";
import { viewOf } from "./view.ts";

export const DESTINATION = "NummerZK";
export const ANNOUNCED = "AnmeldungPatient";

export const destinationIn = (mission: Mission): NamedHospital | undefined =>
  destinationOf(viewOf(mission)) ?? undefined;

/** The answers that name no hospital. */
export function generalDestinations(mission: Mission): ChosenDestination[] {
  const field = fieldOf(mission, DESTINATION);
  return (field?.codes ?? [])
    .filter(({ code, key }) => code !== field?.default || key > 0)
    .map(({ code, label }) => ({ name: label, nummer_zk: code }));
}

/** It holds for both crews, so a destination of this unit's own goes. */
export function goingTo(mission: Mission, chosen: ChosenDestination | undefined): Values {
  const others = [...device().setup.value.hospitals, ...generalDestinations(mission)];
  return {
    ...destinationValues(mission.record.value, chosen, others),
    [unitPath(mission, DESTINATION)]: null,
  };
}
