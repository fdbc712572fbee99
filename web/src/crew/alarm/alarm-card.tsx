import { device, type Mission } from "../../device/index.ts";
import type { UnitAlarm } from "../../generated/UnitAlarm.ts";
import { factNamed, optionLabel } from "../../record/vocabulary.ts";
import { Button, Card, Facts, present } from "../../ui/index.ts";
import { ReportBeside } from "../entry/report-beside.tsx";
import { screenOf } from "../mission/places.ts";
import { hiddenReports } from "../mission/reports.ts";
import { AlarmEditor } from "./alarm-editor.tsx";
import { alarmOf } from "./alarm-of.ts";
import { Glossary, KeywordLine } from "../../alarm/alarm-summary.tsx";
import { deviceCatalogues } from "./catalogues.ts";
import { choosePatient } from "./patient-choice.tsx";
import { readAlarm } from "../../alarm/reader/alarm-reader.ts";

/** The alarm of an open mission. */
export function AlarmCard({ mission }: { mission: Mission }) {
  const record = mission.record.value;
  const catalogues = deviceCatalogues().value;
  const { keyword, label, missionNumber, address, destination, text } = alarmOf(record, mission.unit);
  const reading = keyword ? readAlarm(catalogues, keyword) : undefined;
  const announced = device()
    .cached<UnitAlarm[]>("/device/alarms")
    .value?.find(({ number }) => number === missionNumber);
  const empty = !(keyword || missionNumber || address || destination || text);
  const edit = () => void present((close) => <AlarmEditor mission={mission} onClose={close} />);
  return (
    <Card
      title="Alarm"
      icon="alarm"
      action={
        <Button variant="quiet" icon={empty ? "plus" : "edit"} onClick={edit}>
          {empty ? "Stichwort und Adresse" : "Alarm ändern"}
        </Button>
      }
    >
      {keyword && (
        <KeywordLine code={keyword} label={label ?? reading?.label} physician={reading?.physician} />
      )}
      {!empty && (
        <Facts
          rows={[
            ["Adresse", address],
            ["Ziel", destination],
            ["Meldung", text && <span class="free-text">{text}</span>],
            ["Ausrückorder", reading?.response_label ?? reading?.response],
            ["Einsatznummer", missionNumber],
            [
              "Telefonreanimation",
              optionLabel(factNamed("QMTEL")?.options, record.textFor(mission.unit, "QMTEL") ?? ""),
            ],
          ]}
        />
      )}
      {hiddenReports(mission)
        .filter(({ name }) => screenOf(name) !== "alarm")
        .map((report) => (
          <ReportBeside key={report.name} mission={mission} report={report} named />
        ))}
      <Glossary text={text ?? ""} catalogues={catalogues} />
      {announced?.patients.some(({ attended }) => !attended) && (
        <div class="row">
          <Button variant="quiet" icon="people" onClick={() => void choosePatient(announced)}>
            Anderen Patienten des Einsatzes mitversorgen
          </Button>
        </div>
      )}
    </Card>
  );
}
