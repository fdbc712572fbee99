import type { Catalogue } from "../generated/Catalogue.ts";
import type { Keyword } from "../generated/Keyword.ts";
import { spellingKey } from "./reader/spelling.ts";

export interface Hit {
  catalogue: Catalogue;
  keyword: Keyword;
  /** What its response order means, or else its class. */
  response: string;
}

interface Indexed extends Hit {
  key: string;
  /** Its own label, and all else that describes it. */
  label: string;
  context: string;
}

function fold(text: string): string {
  const spelled = text.normalize().toLowerCase().replaceAll("ß", "ss");
  return spelled.replace(/[äöü]/g, (umlaut) => `${umlaut.normalize("NFD")[0]}e`);
}

/** Finds keywords by their code, their label, or the examples of their category. */
export class KeywordSearch {
  readonly #all: Indexed[];

  constructor(catalogues: readonly Catalogue[]) {
    this.#all = catalogues.flatMap((catalogue) => {
      const groups = new Map(
        catalogue.groups.map((group) => [group.code, `${group.label} ${group.examples}`]),
      );
      const orders = new Map(catalogue.orders.map((order) => [order.code, order.label]));
      return catalogue.keywords.map((keyword) => {
        const response = orders.get(keyword.response ?? "") ?? keyword.response ?? "";
        const context = fold(`${groups.get(keyword.group ?? "") ?? ""} ${response}`);
        const label = fold(`${keyword.code} ${keyword.label}`);
        return { catalogue, keyword, response, key: spellingKey([...keyword.code]), label, context };
      });
    });
  }

  /** The best matches first: by code, then by label, then by what else describes them. */
  find(query: string, catalogue?: string): Hit[] {
    const key = spellingKey([...query]);
    if (key === "") return [];
    const words = fold(query).split(/[\s,/\p{Pd}]+/u);
    const ranks: Hit[][] = [[], [], [], []];
    for (const hit of this.#all) {
      if (catalogue && hit.catalogue.id !== catalogue) continue;
      const tests = [
        hit.key === key,
        hit.key.startsWith(key) || hit.key.startsWith(`RD${key}`),
        words.every((word) => hit.label.includes(word)),
        words.every((word) => hit.label.includes(word) || hit.context.includes(word)),
      ];
      ranks[tests.indexOf(true)]?.push(hit);
    }
    return ranks.flat();
  }
}

/** The glossary's terms that occur in a text as words. */
export function termsIn(text: string, catalogues: readonly Catalogue[]) {
  const words = new Set(fold(text).split(/[^\p{L}]+/u));
  // Adjectives are inflected. Abbreviations are not: "Alpen" is no ALP.
  const occurs = (term: string) =>
    term === term.toUpperCase()
      ? words.has(fold(term))
      : ["", "e", "em", "en", "er", "es"].some((ending) => words.has(fold(term) + ending));
  return catalogues
    .flatMap(({ glossary }) => glossary)
    .filter(({ term, also }) => [term, ...also].some(occurs));
}
