import type { Api } from "../api/index.ts";
import type { Catalogue } from "../generated/Catalogue.ts";
import type { CatalogueSummary } from "../generated/CatalogueSummary.ts";

export async function loadCatalogues(api: Api): Promise<Catalogue[]> {
  const summaries = await api.get<CatalogueSummary[]>("/dispatch/catalogues");
  return Promise.all(summaries.map(({ id }) => api.get<Catalogue>(`/dispatch/catalogues/${id}`)));
}
