import type { Mission } from "../../device/index.ts";
import { VOCABULARY } from "../../record/vocabulary.ts";
import { Card } from "../../ui/index.ts";
import { factsOf, hasOwnCard } from "../mission/places.ts";
import type { Step } from "../mission/steps.ts";
import { FieldInput } from "./field-input.tsx";

interface Props {
  mission: Mission;
  step: Step;
}

/** The facts of one section that the vocabulary gives to a step. */
export function StepFacts({ mission, step, section }: Props & { section: string }) {
  return (
    <>
      {factsOf(step, section).map(({ name }) => (
        <FieldInput key={name} mission={mission} field={name} />
      ))}
    </>
  );
}

/** A card for each section that has facts for the step, and that its screen gives no place. */
export function FurtherFacts({ mission, step }: Props) {
  const sections = VOCABULARY.sections.filter(
    ({ id }) => !hasOwnCard(step, id) && factsOf(step, id).length > 0,
  );
  return (
    <>
      {sections.map(({ id, title }) => (
        <Card key={id} title={title} class="no-print">
          <StepFacts mission={mission} step={step} section={id} />
        </Card>
      ))}
    </>
  );
}
