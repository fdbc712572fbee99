import type { Mission } from "../../device/index.ts";
import type { IconName } from "../../ui/index.ts";

/** The screens of a mission, by the last part of their address. */
export const SCREENS = {
  alarm: { label: "Alarm", icon: "alarm" },
  patient: { label: "Patient", icon: "person" },
  befunde: { label: "Befunde", icon: "findings" },
  therapie: { label: "Therapie", icon: "measure" },
  verlauf: { label: "Verlauf", icon: "chart" },
  uebergabe: { label: "Übergabe", icon: "handover" },
  abschluss: { label: "Abschluss", icon: "signature" },
  besatzungen: { label: "Besatzungen", icon: "people" },
  reanimation: { label: "Reanimation", icon: "heart" },
  voranmeldung: { label: "Voranmeldung", icon: "hospital" },
  zusammenfassung: { label: "Zusammenfassung", icon: "note" },
  protokoll: { label: "Protokoll drucken", icon: "print" },
  felder: { label: "Alle Felder", icon: "list" },
} as const satisfies Record<string, { label: string; icon: IconName }>;

export type Step = keyof typeof SCREENS;

/** The mission as it happens. */
export const MAIN_STEPS: readonly Step[] = [
  "alarm",
  "patient",
  "befunde",
  "therapie",
  "verlauf",
  "uebergabe",
  "abschluss",
];

export const isStep = (text: string | undefined): text is Step =>
  text !== undefined && Object.hasOwn(SCREENS, text);

export const stepHref = (mission: Pick<Mission, "id">, step: Step): string =>
  `#/einsatz/${mission.id}/${step}`;

export function goToStep(mission: Mission, step: Step): void {
  location.hash = stepHref(mission, step);
}
