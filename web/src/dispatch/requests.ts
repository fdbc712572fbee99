// The page uses the same routes as a control centre's own software.

import { api } from "../account/index.ts";
import { loadCatalogues } from "../alarm/load-catalogues.ts";
import type { AssignmentRequest } from "../generated/AssignmentRequest.ts";
import type { Catalogue } from "../generated/Catalogue.ts";
import type { DispatchUnit } from "../generated/DispatchUnit.ts";
import type { MissionAnnouncement } from "../generated/MissionAnnouncement.ts";
import type { RadioStatus } from "../generated/RadioStatus.ts";
import type { TelephoneCprQuestion } from "../generated/TelephoneCprQuestion.ts";

/** What the forms need besides an incident. */
export interface Reference {
  catalogues: Catalogue[];
  units: DispatchUnit[];
  telephoneCpr: TelephoneCprQuestion[];
}

export async function loadReference(): Promise<Reference> {
  const [catalogues, units, telephoneCpr] = await Promise.all([
    loadCatalogues(api),
    api.get<DispatchUnit[]>("/dispatch/units"),
    api.get<TelephoneCprQuestion[]>("/dispatch/telephone-cpr"),
  ]);
  return { catalogues, units, telephoneCpr };
}

export const incidentPath = (number: string) => `/dispatch/missions/${encodeURIComponent(number)}`;
const unitPath = (number: string, unit: string) => `${incidentPath(number)}/units/${unit}`;

export const announce = (number: string, incident: MissionAnnouncement) =>
  api.put(incidentPath(number), incident);

export const assign = (number: string, unit: string, assignment: AssignmentRequest) =>
  api.put(unitPath(number, unit), assignment);

export const unassign = (number: string, unit: string) => api.delete(unitPath(number, unit));

/** Without `at`, the server's clock gives the time. */
export const reportStatus = (number: string, unit: string, status: RadioStatus, at?: string) =>
  api.put(`${unitPath(number, unit)}/statuses/${status}`, { at });

export const clearStatus = (number: string, unit: string, status: RadioStatus) =>
  api.delete(`${unitPath(number, unit)}/statuses/${status}`);

export const reportTelephoneCpr = (number: string, patient: number, answers: Record<string, string>) =>
  api.put(`${incidentPath(number)}/telephone-cpr?patient=${patient}`, answers);
