import type { Mission } from "../../device/index.ts";
import { nameLabel, valueText } from "../../summary/path-wording.ts";
import { Button } from "../../ui/index.ts";
import { companionOf, keepOwn, type Report, takingOver } from "../mission/reports.ts";
import { save } from "../mission/saving.ts";
import { viewOf } from "../mission/view.ts";

/** What the control centre says instead of the crew's own value. `named` where that value's label is not right above. */
export function ReportBeside({
  mission,
  report,
  named,
}: {
  mission: Mission;
  report: Report;
  named?: boolean;
}) {
  const view = viewOf(mission);
  const label = nameLabel(view, report.name);
  const text = [valueText(view, report.path, report.value), companionOf(mission, report)]
    .filter(Boolean)
    .join(" ");
  const takeOver = () =>
    save(mission, takingOver(mission, report), `${label}: von der Leitstelle übernommen`);
  return (
    <div
      class={report.isNew ? "report-beside new" : "report-beside"}
      role="group"
      aria-label={`Leitstelle: ${label}`}
    >
      <p>
        <span class="small">
          {report.isNew ? "Neu von der Leitstelle" : "Laut Leitstelle"}
          {named && `: ${label}`}
        </span>{" "}
        <strong class="free-text">{text}</strong>
      </p>
      <div class="row">
        <Button onClick={takeOver}>Übernehmen</Button>
        {report.isNew && (
          <Button variant="quiet" onClick={() => keepOwn(mission, report)}>
            Unseres gilt
          </Button>
        )}
      </div>
    </div>
  );
}
