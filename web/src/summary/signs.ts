/** What holds of the patient as `name=value`, for the vocabulary's rules. */

import { isObject } from "../record/entry.ts";
import { textsOf } from "../record/events.ts";
import type { CareEvent, CareRecord } from "../record/index.ts";
import { factNamed } from "../record/vocabulary.ts";
import { courseOf } from "./course.ts";
import { heldValue, patientSource, sourceOf, textsAt, unitsOf } from "./stored.ts";

/** A disputed tick or event counts, since it may be true. */
export function holdsAsStored(record: CareRecord, sign: string): boolean {
  const [name = "", value = ""] = sign.split("=");
  if (name === "refusal") {
    const refusal = heldValue(record, "patient/refusal");
    return isObject(refusal) && textsOf(refusal["refused"]).includes(value);
  }
  if (factNamed(name)) {
    const sources = [
      ...unitsOf(record).map((unit) => sourceOf(record, unit, name)),
      patientSource(record, name),
    ];
    return (
      sources.some((path) => textsAt(record, path).includes(value)) ||
      record.current(`patient/${name}/${value}`).some((entry) => entry.value === true)
    );
  }
  const shows = (event: CareEvent) =>
    (event.kind === "drug" && name === "drug" && event.term === value) ||
    (event.kind === "measure" && event.field === name && event.code === value) ||
    (event.kind === "findings" &&
      name.startsWith("ever:") &&
      textsOf(event.values[name.slice(5)]).includes(value));
  return courseOf(record).some(({ versions }) => versions.some(shows));
}
