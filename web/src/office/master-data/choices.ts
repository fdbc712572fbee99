import { api } from "../../account/index.ts";
import type { Rulebook } from "../../generated/Rulebook.ts";
import type { Option } from "../../ui/index.ts";
import { stations } from "../shell/index.ts";

export function loadRulebook(): Promise<Rulebook> {
  return api.get<Rulebook>("/rulebook");
}

export function codeOptions(rulebook: Rulebook, field: string): Option[] {
  const codes = rulebook.fields.find(({ name }) => name === field)?.codes ?? [];
  return codes.map(({ code, label }) => ({ value: code, label }));
}

export function codeLabel(rulebook: Rulebook, field: string, code: string | null): string {
  return codeOptions(rulebook, field).find(({ value }) => value === code)?.label ?? code ?? "";
}

/** The stations in service, and those that are chosen already. */
export function stationOptions(...chosen: (string | undefined)[]): Option[] {
  const offered = stations.value.filter(({ id, retired }) => !retired || chosen.includes(id));
  return offered.map(({ id, name }) => ({ value: id, label: name }));
}

/** The station that a new thing starts with: the one in view, or the only one. */
export function obviousStation(inView = ""): string {
  const [only, second] = stationOptions();
  return inView || (only && !second ? only.value : "");
}
