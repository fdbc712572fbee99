import { useState } from "preact/hooks";
import { chooseProfile, FormSheet, installation, ProfileField } from "../../account/index.ts";
import { Banner, Button, present, toast } from "../../ui/index.ts";

export function ProfileButton() {
  return (
    <Button onClick={() => present((close) => <ProfileSheet onClose={close} />)}>Profil des Registers</Button>
  );
}

function ProfileSheet({ onClose }: { onClose: () => void }) {
  const inForce = installation.value?.profile ?? "";
  const [profile, setProfile] = useState(inForce);
  const save = async () => {
    await chooseProfile(profile);
    onClose();
    toast("Das Profil ist gespeichert.");
  };
  return (
    <FormSheet
      title="Profil wählen"
      submit="Speichern"
      disabled={profile === inForce}
      onSubmit={save}
      onClose={onClose}
    >
      <ProfileField value={profile} onChange={setProfile} />
      {profile !== inForce && (
        <Banner tone="warning">
          Es gilt an allen Wachen für Einsätze, die danach beginnen. Die Kliniken brauchen dann andere
          Nummern: Bitte gleich das Klinikverzeichnis importieren.
        </Banner>
      )}
    </FormSheet>
  );
}
