import type { IndicatorDescription } from "../../generated/IndicatorDescription.ts";
import { Card } from "../../ui/index.ts";

export const OWN_DEFINITIONS =
  "Eigene Definitionen von Rendezvous, nicht die offiziellen Indikatoren des Registers.";

export function Definition({ description }: { description: IndicatorDescription }) {
  return (
    <Card title="Definition">
      <dl class="quality-definition">
        <dt>Nenner</dt>
        <dd>{description.denominator}</dd>
        <dt>Zähler</dt>
        <dd>{description.numerator}</dd>
      </dl>
      <details>
        <summary class="quality-formula-toggle">So wird gerechnet (MIND-Felder und Codes)</summary>
        <pre class="quality-formula" lang="en">
          {description.formula.join("\n")}
        </pre>
      </details>
    </Card>
  );
}
