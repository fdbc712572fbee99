import type { ComponentChildren } from "preact";
import { useState } from "preact/hooks";
import type { Term } from "../../record/index.ts";
import { Chip, Choices, evenChips, ListRow, TextField } from "../../ui/index.ts";
import { searchTerms } from "./term-search.ts";

const MOST_RESULTS = 8;

interface TermPickerProps {
  label: string;
  terms: readonly Term[];
  aliases: Readonly<Record<string, string>>;
  onPick: (term: Term) => unknown;
  /** Shortcuts, shown while nothing is typed. */
  children?: ComponentChildren;
}

/** Finds a drug or a diagnosis by search or by group. It never picks by itself: names sound alike. */
export function TermPicker({ label, terms, aliases, onPick, children }: TermPickerProps) {
  const [query, setQuery] = useState("");
  const [group, setGroup] = useState<string>();
  const searching = query.trim() !== "";
  const found = searchTerms(terms, query, aliases).slice(0, MOST_RESULTS);
  const groups = [...new Set(terms.map((term) => term.group))];
  const pick = (term: Term) => {
    setQuery("");
    setGroup(undefined);
    return onPick(term);
  };
  return (
    <div class="stack">
      <TextField
        label={label}
        hideLabel
        placeholder={label}
        type="search"
        enterKeyHint="search"
        autocapitalize="off"
        maxLength={60}
        value={query}
        onInput={setQuery}
      />
      {searching && found.length > 0 && (
        <ul class="list" aria-label="Treffer">
          {found.map((term) => (
            <ListRow key={term.term} title={term.label} detail={term.group} onClick={() => pick(term)} />
          ))}
        </ul>
      )}
      {searching && found.length === 0 && (
        <p class="muted" role="status">
          Nichts gefunden. Jede Gruppe hat einen Eintrag „sonstige“.
        </p>
      )}
      {!searching && children}
      {found.length === 0 && (
        <details>
          <summary>Nach Gruppe wählen</summary>
          <div class="stack">
            <Choices
              even
              label="Gruppe"
              hideLabel
              value={group}
              onPick={(name) => setGroup(name === group ? undefined : name)}
              options={(group ? [group] : groups).map((name) => ({ value: name, label: name }))}
            />
            {group && (
              <TermChips label={group} terms={terms.filter((term) => term.group === group)} onPick={pick} />
            )}
          </div>
        </details>
      )}
    </div>
  );
}

export function TermChips({
  label,
  terms,
  onPick,
}: {
  label: string;
  terms: readonly Term[];
  onPick: (term: Term) => unknown;
}) {
  if (terms.length === 0) return null;
  return (
    <fieldset>
      <legend class="field-label">{label}</legend>
      <div class={evenChips(terms.map((term) => term.label))}>
        {terms.map((term) => (
          <Chip key={term.term} onClick={() => onPick(term)}>
            {term.label}
          </Chip>
        ))}
      </div>
    </fieldset>
  );
}
