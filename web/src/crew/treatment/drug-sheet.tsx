import { useState } from "preact/hooks";
import type { Mission } from "../../device/index.ts";
import { doseText, drugName } from "../../summary/event-wording.ts";
import { listNamed, PREPARATION, preparationOf, VOCABULARY } from "../../record/vocabulary.ts";
import type { DrugEvent } from "../../record/index.ts";
import { formatNumber, readNumber } from "../../time/index.ts";
import { Button, IconButton, present, Sheet, TextField } from "../../ui/index.ts";
import { type Composed, type EditorProps, EventSheet } from "../entry/event-sheet.tsx";
import { Disputes } from "../entry/field-frame.tsx";
import { FoldedChoices } from "../entry/folded-choices.tsx";
import { Keypad, Readout, typeKey } from "../entry/keypad.tsx";
import { TermChips, TermPicker } from "../entry/term-picker.tsx";
import { disputedEvents, eventsOf, whenAndWho } from "../mission/reading.ts";
import { patientName } from "../mission/identity.ts";
import { Allergies } from "../patient/allergies.tsx";
import { DRUG_ALIASES, namesAClass, SUBSTANCES } from "./drug-names.ts";
import { drugTerms, lastWayGiven, shortcutDrugs } from "./drugs.ts";

const DOSE_UNITS = VOCABULARY.drugs.units.map(({ value }) => ({ value, label: value }));
const USUAL_UNITS = ["mg", "µg", "g", "ml", "IE"];
const USUAL_ROUTES = ["iv", "io", "im", "nasal", "inhaled", "oral", "sublingual"];

export function DrugSheet({ term: given, ...editor }: EditorProps<DrugEvent> & { term?: string }) {
  const [term, setTerm] = useState(editor.existing?.event.term ?? given);
  if (term === undefined)
    return (
      <DrugChoice mission={editor.mission} close={(picked) => (picked ? setTerm(picked) : editor.close())} />
    );
  return <DoseSheet {...editor} term={term} />;
}

function DrugChoice({ mission, close }: { mission: Mission; close: (term?: string) => void }) {
  const { recent, favourites } = shortcutDrugs(mission);
  const pick = ({ term }: { term: string }) => close(term);
  return (
    <Sheet title="Medikament" subtitle={patientName(mission.record.value)} tall onClose={() => close()}>
      <Allergies mission={mission} />
      <TermPicker label="Medikament suchen" terms={drugTerms(mission)} aliases={DRUG_ALIASES} onPick={pick}>
        <TermChips label="Favoriten der Wache" terms={favourites} onPick={pick} />
        <TermChips label="Zuletzt gegeben" terms={recent} onPick={pick} />
      </TermPicker>
    </Sheet>
  );
}

/** The dose that was meant. "5.000" is never guessed. */
async function doseOf(typed: string, unit: string): Promise<string | undefined> {
  const read = readNumber(typed);
  if (read.kind === "invalid") throw new Error(read.message);
  if (read.kind === "number") return read.value;
  return present<string>((close) => (
    <Sheet title="Welche Dosis ist gemeint?" onClose={() => close()}>
      <p>„{typed}“ lässt sich auf zwei Arten lesen.</p>
      {[read.asDecimal, read.asThousands].map((dose) => (
        <Button key={dose} large onClick={() => close(dose)}>
          {formatNumber(dose)} {unit}
        </Button>
      ))}
    </Sheet>
  ));
}

function DoseSheet({ term, ...editor }: EditorProps<DrugEvent> & { term: string }) {
  const { mission, existing } = editor;
  const [initial] = useState(() => ({
    kind: "drug" as const,
    at: "",
    term,
    ...lastWayGiven(mission, term),
    ...existing?.event,
    dose: formatNumber(existing?.event.dose ?? ""),
    [PREPARATION]: existing ? preparationOf(existing.event) : "",
  }));
  const [drug, setDrug] = useState(initial);
  const [incomplete, setIncomplete] = useState(false);
  const change = (changes: Partial<typeof drug>) => setDrug((before) => ({ ...before, ...changes }));
  // The first digit replaces a dose that is being corrected: 3 typed over 30 must not give 303.
  const [typing, setTyping] = useState(false);
  const onKey = (key: string) => {
    setDrug((before) => ({ ...before, dose: typeKey(typing || key.length > 1 ? before.dose : "", key, 8) }));
    setTyping(true);
  };

  const lacksUnit = drug.dose !== "" && drug.dose_unit === "";
  const compose = async (): Promise<Composed | undefined> => {
    setIncomplete(lacksUnit);
    if (lacksUnit) return undefined;
    const dose = drug.dose === "" ? "" : await doseOf(drug.dose, drug.dose_unit);
    if (dose === undefined) return undefined;
    const event = {
      ...drug,
      dose,
      [PREPARATION]: drug[PREPARATION].trim() || undefined,
    } as const;
    return { events: [event], summary: `${drugName(mission.rules.value, event)} ${doseText(event)}` };
  };
  const swap = async () => {
    const other = await present<string>((close) => <DrugChoice mission={mission} close={close} />);
    if (!other) return;
    const way = lastWayGiven(mission, other);
    // A typed 100 µg must not turn into 100 mg because the other drug was last given so.
    const dose_unit = drug.dose === "" || way.dose_unit === drug.dose_unit ? way.dose_unit : "";
    change({ term: other, [PREPARATION]: "", ...(!existing && { ...way, dose_unit }) });
  };

  const earlier = eventsOf(mission, "drug").filter(
    ({ event, path }) => event.term === drug.term && path !== existing?.path,
  );
  const substances = SUBSTANCES[drug.term];
  const last = earlier.at(-1);
  const disputed = disputedEvents(mission, (event) => event.kind === "drug" && event.term === drug.term);
  return (
    <EventSheet
      {...editor}
      title={drugName(mission.rules.value, drug)}
      action={<IconButton icon="search" label="Anderes Medikament" onClick={swap} />}
      tall
      changed={drug !== initial}
      ready
      compose={compose}
    >
      <div class="dose-editor">
        <Allergies mission={mission} />
        <Disputes mission={mission} paths={disputed.filter((path) => path !== existing?.path)} />
        {last && (
          <p class="given-before">
            {earlier.length > 1 ? `Schon ${earlier.length} Gaben, zuletzt` : "Schon gegeben:"}{" "}
            <strong>{doseText(last.event)}</strong> {whenAndWho(mission, last)}
          </p>
        )}
        {substances && (
          <FoldedChoices
            label="Wirkstoff"
            hideLabel
            options={substances.map((value) => ({ value, label: value }))}
            value={drug[PREPARATION] || undefined}
            onPick={(substance) => change({ [PREPARATION]: substance })}
          />
        )}
        {!substances && (namesAClass(drug.term) || drug[PREPARATION]) && (
          <TextField
            label="Wirkstoff oder Präparat"
            maxLength={80}
            value={drug[PREPARATION]}
            onInput={(text) => change({ [PREPARATION]: text })}
          />
        )}
        <Readout label="Dosis" text={drug.dose} placeholder="Dosis" unit={drug.dose_unit} />
        {incomplete && lacksUnit && (
          <p class="field-error" role="alert">
            Zur Dosis fehlt die Einheit.
          </p>
        )}
        <FoldedChoices
          label="Einheit"
          hideLabel
          options={DOSE_UNITS}
          common={USUAL_UNITS}
          value={drug.dose_unit || undefined}
          onPick={(dose_unit) => change({ dose_unit })}
        />
        <Keypad onKey={onKey} decimals />
        <FoldedChoices
          label="Weg"
          hideLabel
          options={listNamed("routes")}
          common={USUAL_ROUTES}
          value={drug.route || undefined}
          onPick={(route) => change({ route })}
        />
      </div>
    </EventSheet>
  );
}
