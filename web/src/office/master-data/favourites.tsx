import { useState } from "preact/hooks";
import { api, FormSheet } from "../../account/index.ts";
import type { Rulebook } from "../../generated/Rulebook.ts";
import type { Station } from "../../generated/Station.ts";
import { Chip, IconButton, TextField, toast } from "../../ui/index.ts";

const MOST_HITS = 12;

export function FavouritesSheet(props: { station: Station; rulebook: Rulebook; onClose: () => void }) {
  const { station, onClose } = props;
  const [chosen, setChosen] = useState(station.favourite_drugs);
  const [search, setSearch] = useState("");
  const drugs = props.rulebook.terms.filter(({ field }) => field !== "Diagnose");
  const labelOf = (term: string) => drugs.find((drug) => drug.term === term)?.label ?? term;
  const wanted = search.trim().toLowerCase();
  const hits = drugs.filter(
    ({ term, label, group }) =>
      wanted && !chosen.includes(term) && `${label} ${group} ${term}`.toLowerCase().includes(wanted),
  );

  const add = (term: string | undefined) => {
    if (term === undefined) return;
    setChosen([...chosen, term]);
    setSearch("");
  };
  const moveUp = (term: string, index: number) =>
    setChosen(chosen.toSpliced(index, 1).toSpliced(index - 1, 0, term));
  const save = async () => {
    await api.put(`/stations/${station.id}/favourite-drugs`, { favourite_drugs: chosen, expected: station });
    onClose();
    toast("Die Favoriten sind gespeichert.");
  };
  return (
    <FormSheet title={`Favoriten: ${station.name}`} submit="Speichern" onSubmit={save} onClose={onClose}>
      <TextField
        label="Medikament oder Infusion hinzufügen"
        hint="Die Geräte dieser Wache zeigen die Favoriten zuerst, in dieser Reihenfolge."
        type="search"
        autofocus
        value={search}
        onInput={setSearch}
        onEnter={() => add(hits[0]?.term)}
      />
      {wanted && (
        <div class="chips">
          {hits.slice(0, MOST_HITS).map(({ term, label }) => (
            <Chip key={term} icon="plus" onClick={() => add(term)}>
              {label}
            </Chip>
          ))}
          {hits.length === 0 && <p class="muted">Kein weiterer Treffer.</p>}
        </div>
      )}
      <ol class="list favourites" aria-label="Favoriten" data-repeatable>
        {chosen.map((term, index) => (
          <li key={term} class="row">
            <span class="grow">{labelOf(term)}</span>
            {index > 0 && (
              <IconButton
                icon="down"
                label={`${labelOf(term)} nach oben`}
                onClick={() => moveUp(term, index)}
              />
            )}
            <IconButton
              icon="close"
              label={`${labelOf(term)} entfernen`}
              onClick={() => setChosen(chosen.toSpliced(index, 1))}
            />
          </li>
        ))}
      </ol>
    </FormSheet>
  );
}
