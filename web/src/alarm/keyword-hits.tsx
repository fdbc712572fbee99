import { useMemo, useState } from "preact/hooks";
import type { Catalogue } from "../generated/Catalogue.ts";
import { Button, Choices, ListRow } from "../ui/index.ts";
import { type Hit, KeywordSearch } from "./keyword-search.ts";

const PAGE = 8;

interface KeywordHitsProps {
  catalogues: readonly Catalogue[];
  query: string;
  onPick?: (hit: Hit) => void;
}

/** The keywords that match a search. Nothing shows while none does. */
export function KeywordHits({ catalogues, query, onPick }: KeywordHitsProps) {
  const search = useMemo(() => new KeywordSearch(catalogues), [catalogues]);
  const [only, setOnly] = useState("");
  const [shown, setShown] = useState({ query, count: PAGE });
  const all = useMemo(() => search.find(query), [search, query]);
  if (all.length === 0) return null;

  const sources = [...new Set(all.map((hit) => hit.catalogue))];
  const chosen = sources.find(({ id }) => id === only);
  const hits = all.filter((hit) => !chosen || hit.catalogue === chosen);
  const count = shown.query === query ? shown.count : PAGE;
  return (
    <div class="stack tight">
      {sources.length > 1 && (
        <Choices
          label="Katalog"
          hideLabel
          options={sources.map(({ id, name }) => ({ value: id, label: name }))}
          value={only}
          onPick={(id) => setOnly(id === only ? "" : id)}
        />
      )}
      <ul class="list" aria-label="Passende Stichworte">
        {hits.slice(0, count).map((hit) => (
          <ListRow
            key={`${hit.catalogue.id} ${hit.keyword.code} ${hit.keyword.label}`}
            title={`${hit.keyword.code} · ${hit.keyword.label}`}
            detail={hit.response}
            onClick={onPick && (() => onPick(hit))}
          />
        ))}
      </ul>
      {hits.length > count && (
        <Button variant="quiet" onClick={() => setShown({ query, count: count + 3 * PAGE })}>
          Weitere anzeigen ({hits.length - count})
        </Button>
      )}
      <details class="muted small">
        <summary>Herkunft der Stichworte</summary>
        {sources.map(({ id, name, origin }) => (
          <p key={id}>
            {name}: {origin}
          </p>
        ))}
      </details>
    </div>
  );
}
