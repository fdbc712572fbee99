import { device, type Mission } from "../../device/index.ts";
import type { DrugEvent, Term } from "../../record/index.ts";
import { eventsOf } from "../mission/reading.ts";

const MOST_RECENT = 6;

export const drugTerms = (mission: Mission): Term[] => mission.rules.value.termsOf("Medikament", "Infusion");

/** What this vehicle gave on the missions that the device still holds, latest first. */
function givenLately(): DrugEvent[] {
  return device()
    .missions.value.flatMap((mission) =>
      eventsOf(mission, "drug").filter(({ entry }) => entry.unit === mission.unit),
    )
    .sort((a, b) => b.at - a.at)
    .map(({ event }) => event);
}

export function shortcutDrugs(mission: Mission): { recent: Term[]; favourites: Term[] } {
  const known = (terms: readonly string[]) => terms.flatMap((term) => mission.rules.value.term(term) ?? []);
  const here = eventsOf(mission, "drug")
    .map(({ event }) => event)
    .reverse();
  const recent = [...new Set([...here, ...givenLately()].map(({ term }) => term))].slice(0, MOST_RECENT);
  // Favourites keep their place even when they are also recent: hands learn where they are.
  return { recent: known(recent), favourites: known(device().setup.value.favourite_drugs) };
}

/**
 * The route that this vehicle last used for the drug, and the unit if this patient has had it already.
 * A unit is never taken from another patient, where 100 may have meant µg and here means mg. A dose is never taken at all.
 */
export function lastWayGiven(mission: Mission, term: string): Pick<DrugEvent, "dose_unit" | "route"> {
  const here = eventsOf(mission, "drug").findLast(({ event }) => event.term === term)?.event;
  return {
    dose_unit: here?.dose_unit ?? "",
    route: (here ?? givenLately().find((drug) => drug.term === term))?.route ?? "",
  };
}
