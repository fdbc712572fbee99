import { useState } from "preact/hooks";
import { api, useAction } from "../../account/index.ts";
import type { CodeImport } from "../../generated/CodeImport.ts";
import type { CodeImportResult } from "../../generated/CodeImportResult.ts";
import type { CodePlan } from "../../generated/CodePlan.ts";
import type { PlannedCode } from "../../generated/PlannedCode.ts";
import type { PlannedTerm } from "../../generated/PlannedTerm.ts";
import { Banner, Button, Card, Checkbox, Chip, ListRow, present, Sheet, TextField } from "../../ui/index.ts";
import { counted, Table } from "../shell/index.ts";
import { Code, Fold, SkippedRows } from "./parts.tsx";

/** For each term, the position in `plan.codes` of the row that it takes its code from. */
type Choices = ReadonlyMap<PlannedTerm, number | null>;

export function CodeDecisions(props: { plan: CodePlan; onImported: (result: CodeImportResult) => unknown }) {
  const { codes, terms, skipped } = props.plan;
  const [choices, setChoices] = useState<Choices>(() => new Map(terms.map((term) => [term, term.matched])));
  const [declined, setDeclined] = useState<ReadonlySet<PlannedCode>>(new Set());
  const [replace, setReplace] = useState(false);
  const { run, error } = useAction();

  const choose = (changes: [PlannedTerm, number | null][]) =>
    setChoices((old) => new Map([...old, ...changes]));
  const unmatched = terms.filter((term) => term.matched === null && term.provisional);
  const settled = terms.filter((term) => !unmatched.includes(term));
  const undecided = unmatched.filter((term) => choices.get(term) === null);
  const withGroupCode = undecided.filter((term) => term.group_code !== null);
  const taken = new Set(choices.values());
  const withoutTerm = codes.filter((_, index) => !taken.has(index));
  const added = withoutTerm.filter((code) => !declined.has(code));

  const submit = async () => {
    const body: CodeImport = {
      codes: codes.map((code) => ({ ...code, add_term: added.includes(code) })),
      assignments: terms.flatMap((term) => {
        const code = codes[choices.get(term) ?? -1]?.code;
        return code === undefined ? [] : [{ field: term.field, term: term.term, code }];
      }),
      replace,
    };
    await props.onImported(await api.post<CodeImportResult>("/registry/code-lists/imports", body));
  };

  const table = { codes, choices, choose };
  const matchedCount = terms.filter((term) => term.matched !== null).length;
  return (
    <>
      <Banner title={`${counted(codes.length, "Code", "Codes")} gelesen`}>
        {counted(matchedCount, "Begriff passt", "Begriffe passen")} zu einer Zeile. Noch ist nichts geändert.
      </Banner>
      <SkippedRows rows={skipped} />
      <Fold title={`Zugeordnet oder schon gesichert: ${counted(settled.length, "Begriff", "Begriffe")}`}>
        <Terms caption="Zugeordnete Begriffe" terms={settled} {...table} />
      </Fold>
      <Card
        title={`Begriffe ohne passende Zeile: ${unmatched.length}`}
        action={
          withGroupCode.length > 0 && (
            <Button onClick={() => choose(withGroupCode.map((term) => [term, term.group_code]))}>
              Für {withGroupCode.length} offene „Sonstige“ der Gruppe nehmen
            </Button>
          )
        }
      >
        <p class="muted">
          Ein Vorschlag gilt erst, wenn Sie ihn anklicken. Ohne Wahl bleibt der bisherige Code vorläufig.
        </p>
        <Terms
          caption="Begriffe ohne passende Zeile"
          terms={unmatched.toSorted(
            (a, b) => Math.sign(b.suggestions.length) - Math.sign(a.suggestions.length),
          )}
          {...table}
        />
      </Card>
      <Card title={`Zeilen ohne Begriff: ${withoutTerm.length}`}>
        <Table
          caption="Zeilen ohne Begriff"
          rows={withoutTerm}
          rowKey={(code) => codes.indexOf(code)}
          empty="Zu jeder Zeile gibt es einen Begriff"
          columns={[
            { header: "Zeile", kind: "number", cell: (code) => code.row },
            { header: "Liste", cell: (code) => code.field },
            { header: "Code", cell: (code) => <Code>{code.code}</Code> },
            {
              header: "Als neuen Begriff aufnehmen",
              cell: (code) => (
                <Checkbox
                  checked={!declined.has(code)}
                  onChange={(add) =>
                    setDeclined(
                      new Set(add ? [...declined].filter((other) => other !== code) : [...declined, code]),
                    )
                  }
                >
                  {code.label}
                </Checkbox>
              ),
            },
          ]}
        />
      </Card>
      <Card class="registry-decide">
        {error && <Banner tone="danger">{error}</Banner>}
        <div class="row spread">
          <span>
            {counted(undecided.length, "Begriff bleibt", "Begriffe bleiben")} vorläufig,{" "}
            {counted(added.length, "kommt", "kommen")} neu hinzu.
          </span>
          <Checkbox checked={replace} onChange={setReplace}>
            Frühere Importe dieser Listen verwerfen
          </Checkbox>
          <Button variant="primary" icon="check" onClick={() => run(submit)}>
            Codes übernehmen
          </Button>
        </div>
      </Card>
    </>
  );
}

interface TermsProps {
  caption: string;
  terms: PlannedTerm[];
  codes: PlannedCode[];
  choices: Choices;
  choose: (changes: [PlannedTerm, number | null][]) => void;
}

function Terms({ caption, terms, codes, choices, choose }: TermsProps) {
  const search = async (term: PlannedTerm) => {
    const index = await present<number>((close) => <CodePicker term={term} codes={codes} onPick={close} />);
    if (index !== undefined) choose([[term, index]]);
  };
  const options = (term: PlannedTerm) => {
    const chosen = choices.get(term) ?? null;
    const offered = new Set([term.matched, ...term.suggestions, term.group_code, chosen]);
    return [...offered]
      .filter((index) => index !== null)
      .map((index) => (
        <Chip
          key={index}
          selected={index === chosen}
          onClick={() => choose([[term, index === chosen ? null : index]])}
        >
          {codes[index]?.code} {codes[index]?.label}
        </Chip>
      ));
  };
  return (
    <Table
      caption={caption}
      rows={terms}
      rowKey={(term) => `${term.field}/${term.term}`}
      empty="Keine"
      columns={[
        {
          header: "Begriff",
          cell: (term) => (
            <div class="registry-lines">
              {term.label}
              <span class="muted small">
                {term.field} · {term.group}
              </span>
            </div>
          ),
        },
        { header: "Bisher", cell: (term) => <Code>{term.code}</Code> },
        { header: "Code des Registers", cell: (term) => <div class="chips">{options(term)}</div> },
        {
          header: "Suchen",
          kind: "actions",
          cell: (term) => (
            <Button
              variant="quiet"
              icon="search"
              aria-label={`Suchen: ${term.label}`}
              onClick={() => search(term)}
            >
              Suchen
            </Button>
          ),
        },
      ]}
    />
  );
}

function CodePicker(props: { term: PlannedTerm; codes: PlannedCode[]; onPick: (index?: number) => void }) {
  const [search, setSearch] = useState("");
  const words = search.toLowerCase().split(/\s+/);
  const fits = ({ field, code, label, group }: PlannedCode) =>
    field === props.term.field &&
    words.every((word) => `${code} ${label} ${group}`.toLowerCase().includes(word));
  return (
    <Sheet title={`Code für „${props.term.label}“`} onClose={() => props.onPick()}>
      <TextField label="Code oder Bezeichnung" type="search" value={search} onInput={setSearch} autofocus />
      <ul class="list">
        {props.codes.map(
          (code, index) =>
            fits(code) && (
              <ListRow
                key={index}
                title={`${code.code} ${code.label}`}
                detail={code.group}
                onClick={() => props.onPick(index)}
              />
            ),
        )}
      </ul>
    </Sheet>
  );
}
