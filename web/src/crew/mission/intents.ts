import type { Mission } from "../../device/index.ts";

export interface FindingsRequest {
  /** The finding to start at. */
  focus?: string;
  /** Starts with the last values, to be confirmed as a new measurement. */
  handover?: boolean;
  at?: string | "ask";
}

/** What any screen can ask for, without importing the feature that answers. None waits for its sheet to close. */
export interface Intents {
  enterFindings(mission: Mission, request?: FindingsRequest): void;
  enterHandoverFindings(mission: Mission, focus?: string): void;
  enterDrug(mission: Mission, term?: string): void;
  enterMeasure(mission: Mission, focus?: string): void;
  enterNote(mission: Mission, topic?: string): void;
  /** Opens an event for correcting or withdrawing. A disputed one has to be decided first. */
  editEvent(mission: Mission, id: string, focus?: string): void;
  /** Shows disputes until they are decided: those of `paths`, or all. */
  decide(mission: Mission, paths?: readonly string[]): void;
  /** Leads to where something is entered. Takes a field's name in either spelling, a section's, or a path. */
  goToField(mission: Mission, target: string): void;
}

export let intents: Intents;

/** The shell calls it before the first screen is drawn. */
export const answerIntents = (answers: Intents): void => void (intents = answers);
