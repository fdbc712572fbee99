import type { Mission } from "../../device/index.ts";
import { VOCABULARY } from "../../record/vocabulary.ts";
import { Card } from "../../ui/index.ts";
import { FieldInput } from "../entry/field-input.tsx";
import { ONSET } from "../entry/onset-entry.tsx";
import { isPlain } from "../mission/places.ts";

/** Every field of the rulebook by section, and every plain fact, so that one which no step asks for can be reached too. */
export function AllFieldsScreen({ mission }: { mission: Mission }) {
  const rules = mission.rules.value;
  return (
    <Card>
      <p class="muted">
        Der ganze Datensatz ({rules.rulebook.label}) in der Ordnung des Registers. Für einen gewöhnlichen
        Einsatz genügen die Schritte.
      </p>
      <div class="topics">
        {rules.rulebook.sections.map(({ name, label }) => (
          <details key={name}>
            <summary>{label}</summary>
            <div class="stack section-fields">
              {/* The onset shares one control with the field beside it. */}
              {rules
                .fieldsOf(name)
                .filter((field) => field.name !== ONSET)
                .map((field) => (
                  <div key={field.name}>
                    <FieldInput mission={mission} field={field.name} />
                    <p class="field-hint">{field.help}</p>
                  </div>
                ))}
            </div>
          </details>
        ))}
        <details>
          <summary>Angaben außerhalb des Registers</summary>
          <div class="stack section-fields">
            {VOCABULARY.facts.filter(isPlain).map(({ name }) => (
              <FieldInput key={name} mission={mission} field={name} />
            ))}
          </div>
        </details>
      </div>
    </Card>
  );
}
