/** The body map's regions. An injury is the diagnosis `<stem>-<severity>`; limbs also note their side. */

import type { CareRecord } from "../../record/index.ts";
import { factNamed, listNamed } from "../../record/vocabulary.ts";

export const INJURY_SEVERITIES = listNamed("severities");

export interface Region {
  id: string;
  label: string;
  stem: string;
  /** For a limb, the path that holds this side's severity. */
  side?: string;
}

const limb = (id: string, label: string): Region => ({
  id,
  label,
  stem: factNamed(`injury-${id}`)?.site?.of ?? "",
  side: `patient/injury-${id}`,
});

/** Facing the patient: their right side is in the left column. */
export const REGION_COLUMNS: readonly (readonly Region[])[] = [
  [
    { id: "skull", label: "Schädel-Hirn", stem: "sht" },
    { id: "neck", label: "HWS", stem: "trauma-hws" },
    { id: "chest", label: "Thorax", stem: "trauma-thorax" },
    limb("arm-right", "Arm rechts"),
    { id: "pelvis", label: "Becken", stem: "trauma-becken" },
    limb("leg-right", "Bein rechts"),
    { id: "soft-tissue", label: "Weichteile", stem: "trauma-weichteile" },
  ],
  [
    { id: "face", label: "Gesicht, Hals", stem: "trauma-gesicht-kopf-hals" },
    { id: "spine", label: "BWS/LWS", stem: "trauma-bws-lws" },
    { id: "abdomen", label: "Abdomen", stem: "trauma-abdomen" },
    limb("arm-left", "Arm links"),
    { id: "vessels", label: "Gefäße", stem: "trauma-gefaessverletzungen" },
    limb("leg-left", "Bein links"),
  ],
];

export const REGIONS = REGION_COLUMNS.flat();

const severities = INJURY_SEVERITIES.map(({ value }) => value);
const pathOf = ({ stem }: Region, severity: string) => `patient/Diagnose/${stem}-${severity}`;

/** The side paths that stand for a diagnosis. */
export function sidesOf(record: CareRecord, term: string): string[] {
  return REGIONS.flatMap(({ stem, side }) => (side && `${stem}-${record.text(side)}` === term ? [side] : []));
}

/** The worst that is ticked. A limb's diagnosis that was picked by search has no side, and marks neither. */
export function severityOf(record: CareRecord, region: Region): string | undefined {
  const ticked = severities.filter((severity) => record.value(pathOf(region, severity)) === true);
  const { side } = region;
  return side ? ticked.find((severity) => severity === record.text(side)) : ticked.at(-1);
}

export function disputesOf(record: CareRecord, region: Region): string[] {
  return [region.side ?? [], severities.map((severity) => pathOf(region, severity))]
    .flat()
    .filter((path) => record.isDisputed(path));
}

/** What to write so that the region has this severity, or none. The other limb keeps its diagnosis. */
export function injuryValues(
  record: CareRecord,
  region: Region,
  chosen: string | undefined,
): Record<string, string | boolean | null> {
  const { side, stem } = region;
  const belongsHere = (severity: string) => !side || sidesOf(record, `${stem}-${severity}`).join() === side;
  const dropped = severities.filter(
    (severity) =>
      severity !== chosen && record.value(pathOf(region, severity)) === true && belongsHere(severity),
  );
  return {
    ...Object.fromEntries(dropped.map((severity) => [pathOf(region, severity), false])),
    ...(chosen && { [pathOf(region, chosen)]: true }),
    ...(side && { [side]: chosen ?? null }),
  };
}
