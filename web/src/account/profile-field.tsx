import { SelectField } from "../ui/index.ts";
import { installation } from "./session.ts";

const MEANINGS: Record<string, string> = {
  "sqr-bw":
    "Für Baden-Württemberg: Das Register erhält die Statuszeiten von der Leitstelle, und Kliniken haben die kurzen Nummern seines Verzeichnisses.",
  base: "Ohne Daten von der Leitstelle: Die Statuszeiten sind Pflicht, und Kliniken haben ihre IK-Nummer.",
};

/** Asks by which registry's rules records are checked. */
export function ProfileField(props: { value: string; error?: string; onChange: (profile: string) => void }) {
  const profiles = installation.value?.profiles ?? [];
  const isFixed = profiles.length === 1;
  return (
    <SelectField
      label="Profil des Registers"
      hint={`${MEANINGS[props.value] ?? ""}${isFixed ? " Das ist beim Start des Servers festgelegt." : ""}`}
      options={profiles.map(({ id, label }) => ({ value: id, label }))}
      disabled={isFixed}
      {...props}
    />
  );
}
