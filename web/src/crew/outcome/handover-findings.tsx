import type { Mission } from "../../device/index.ts";
import { describeValue } from "../../record/index.ts";
import { say } from "../../record/vocabulary.ts";
import { Badge, Button, Card, Facts } from "../../ui/index.ts";
import { describeFinding, SCHEME, VITALS } from "../findings/catalogue.ts";
import { lastForHandover } from "../findings/latest.ts";
import { intents } from "../mission/intents.ts";
import { derivationOf, ownAssessment, timeIn } from "../mission/reading.ts";

const FINDINGS = [...VITALS, ...SCHEME.flatMap(({ observations }) => observations)];

/** Shows what counts as the handover findings. What is too old to count is shown with its time. */
export function HandoverFindings({ mission }: { mission: Mission }) {
  const rules = mission.rules.value;
  const { fields } = ownAssessment(mission);
  const last = lastForHandover(mission);
  const asked = rules.rulebook.fields.filter(
    ({ name }) => derivationOf(mission, name) === "handover-finding",
  );
  const rows = FINDINGS.flatMap(({ name, label }) => {
    const field = asked.find(({ finding }) => finding === name);
    if (!field) return [];
    const projected = fields[field.name];
    const counts = projected !== undefined && projected.origin.kind !== "default";
    const current = projected?.values.map((text) => describeValue(rules, name, text)).join(", ");
    const reading = last[name];
    const when =
      reading && `${timeIn(mission, reading.source.at)}${reading.overtaken ? `, ${say("overtaken")}` : ""}`;
    const earlier = reading ? `zuletzt ${describeFinding(rules, name, reading.value)} (${when})` : "–";
    return [
      {
        label,
        open: !counts && field.mandatory,
        value: counts ? current : <span class="muted">{earlier}</span>,
      },
    ];
  });
  const open = rows.filter((row) => row.open).length;
  return (
    <Card
      title="Übergabebefund"
      action={
        open === 0 ? (
          <Badge tone="success" icon="check">
            vollständig
          </Badge>
        ) : (
          <Badge tone="warning">{open} offen</Badge>
        )
      }
    >
      <Button
        variant={open > 0 ? "primary" : "secondary"}
        large
        icon="findings"
        onClick={() => intents.enterHandoverFindings(mission)}
      >
        {open > 0 ? "Werte prüfen und bestätigen" : "Neu messen"}
      </Button>
      <Facts rows={rows.map(({ label, value }) => [label, value])} />
    </Card>
  );
}
