import type { Mission } from "../../device/index.ts";
import { ReportBeside } from "../entry/report-beside.tsx";
import { pressingReports } from "../mission/reports.ts";

/** For the screens that do not show the alarm: a crew on its way must not miss a corrected address. */
export function ReportNotice({ mission }: { mission: Mission }) {
  // Taking one over after the signature would void it, and the crew has long arrived.
  if (mission.signature.value) return null;
  return (
    <>
      {pressingReports(mission).map((report) => (
        <ReportBeside key={report.name} mission={mission} report={report} named />
      ))}
    </>
  );
}
