import type { IconName, Tone } from "../../ui/index.ts";
import type { Stage } from "./announcement.ts";

interface Wording {
  tone: Tone;
  icon: IconName;
  /** For the header. */
  short: string;
  title: string;
  advice?: string;
}

/** Anything short of an acknowledgement tells the crew to telephone. */
export const STAGE_WORDING: Record<Stage, Wording> = {
  unsent: {
    tone: "danger",
    icon: "offline",
    short: "Voranmeldung nicht gesendet",
    title: "Noch nicht gesendet",
    advice:
      "Die Klinik sieht diese Angaben nicht. Bitte telefonisch anmelden. Gesendet wird, sobald Netz da ist.",
  },
  refused: {
    tone: "danger",
    icon: "warning",
    short: "Voranmeldung nicht zugestellt",
    title: "Nicht zugestellt",
    advice: "Bitte telefonisch anmelden.",
  },
  unacknowledged: {
    tone: "warning",
    icon: "clock",
    short: "Voranmeldung unbestätigt",
    title: "Gesendet, aber noch nicht bestätigt",
    advice: "Ohne Bestätigung bitte telefonisch anmelden.",
  },
  acknowledged: {
    tone: "success",
    icon: "check",
    short: "Klinik hat bestätigt",
    title: "Von der Klinik bestätigt",
  },
  arrived: {
    tone: "success",
    icon: "hospital",
    short: "In der Klinik",
    title: "Die Klinik meldet: eingetroffen",
  },
  "withdrawal-unsent": {
    tone: "danger",
    icon: "offline",
    short: "Rücknahme nicht gesendet",
    title: "Rücknahme noch nicht gesendet",
    advice: "Die Klinik erwartet den Patienten womöglich noch. Bitte telefonisch absagen.",
  },
  withdrawn: {
    tone: "neutral",
    icon: "undo",
    short: "Voranmeldung zurückgezogen",
    title: "Zurückgezogen",
    advice: "Ein neues Ziel braucht eine neue Voranmeldung.",
  },
};
