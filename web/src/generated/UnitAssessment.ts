import type { Finding } from "./Finding";
import type { ProjectedField } from "./ProjectedField";
import type { UnitId } from "./UnitId";

export type UnitAssessment = { unit: UnitId, sections: Array<string>, fields: { [key in string]: ProjectedField }, required: Array<string>, findings: Array<Finding>, late_events: Array<string>, provisional: boolean };
