import type { Mission } from "../../device/index.ts";
import { readEvent } from "../../record/index.ts";
import { disputedEvents, eventsOf } from "../mission/reading.ts";

export const NONE_KNOWN = "keine bekannt";

export const notesOn = (mission: Mission, topic: string) =>
  eventsOf(mission, "note").filter(({ event }) => event.topic === topic);

export const disputedNotesOn = (mission: Mission, topic: string): string[] =>
  disputedEvents(mission, (event) => event.kind === "note" && event.topic === topic);

/** The allergies in one line, if there are any. A disputed one is named in every version: it may be true. */
export function allergiesOf(mission: Mission): string | undefined {
  const agreed = notesOn(mission, "allergies").map(({ event }) => event.text);
  const disputed = disputedNotesOn(mission, "allergies")
    .flatMap((path) => mission.record.value.current(path))
    .map(({ value }) => readEvent(value))
    .flatMap((event) => (event?.kind === "note" ? [`${event.text} (strittig)`] : []));
  return [...agreed.filter((text) => text !== NONE_KNOWN), ...disputed].join("; ") || undefined;
}
