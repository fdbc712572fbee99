import type { UnitAssessment } from "./UnitAssessment";

export type Assessment = { units: Array<UnitAssessment>, conflicts: Array<string> };
