import type { Mission } from "../../device/index.ts";
import type { Term } from "../../record/index.ts";
import { Chip, IconButton } from "../../ui/index.ts";
import { Disputes, FieldFrame } from "./field-frame.tsx";
import { TermChips, TermPicker } from "./term-picker.tsx";
import { answer, save } from "../mission/saving.ts";
import { DIAGNOSIS, LEADING_PATH, recentDiagnoses, tickPath, unticked } from "../mission/diagnoses.ts";
import { DIAGNOSIS_ALIASES } from "./diagnosis-names.ts";

export function DiagnosisEntry({ mission }: { mission: Mission }) {
  const [record, rules] = [mission.record.value, mission.rules.value];
  const ticked = record.ticked(DIAGNOSIS);
  const disputed = [LEADING_PATH, ...record.paths(tickPath(""))].filter((path) => record.isDisputed(path));
  const tick = ({ term, label }: Term) => save(mission, { [tickPath(term)]: true }, label);
  return (
    <FieldFrame mission={mission} name={DIAGNOSIS}>
      <Disputes mission={mission} paths={disputed} />
      {ticked.length > 0 && (
        <ul class="list" aria-label="Diagnosen">
          {ticked.map((term) => {
            const label = rules.term(term)?.label ?? term;
            return (
              <li key={term} class="list-row">
                <IconButton
                  icon="close"
                  label={`${label} entfernen`}
                  onClick={() => save(mission, unticked(mission, term), `${label} entfernt`)}
                />
                <span class="grow list-row-title">{label}</span>
                {ticked.length > 1 && (
                  <Chip
                    icon="star"
                    aria-label={`führend: ${label}`}
                    selected={record.text(LEADING_PATH) === term}
                    onClick={() => answer(mission, { [LEADING_PATH]: term }, `Führend: ${label}`)}
                  >
                    führend
                  </Chip>
                )}
              </li>
            );
          })}
        </ul>
      )}
      <TermPicker
        label="Diagnose suchen"
        terms={rules.termsOf(DIAGNOSIS)}
        aliases={DIAGNOSIS_ALIASES}
        onPick={tick}
      >
        {ticked.length === 0 && (
          <TermChips label="Zuletzt gestellt" terms={recentDiagnoses(mission)} onPick={tick} />
        )}
      </TermPicker>
    </FieldFrame>
  );
}
