import { Button, Facts, present, Sheet, ThemeSwitch } from "../ui/index.ts";
import { account, installation, ROLE_LABELS, signOut } from "./session.ts";

/** For the app bar: the theme, and who is signed in. */
export function AccountMenu() {
  return (
    <div class="row">
      <ThemeSwitch />
      <Button
        variant="quiet"
        icon="person"
        onClick={() => void present((close) => <OwnAccount onClose={close} />)}
      >
        {account.value?.name}
      </Button>
    </div>
  );
}

function OwnAccount({ onClose }: { onClose: () => void }) {
  const user = account.value;
  if (!user) return null;
  return (
    <Sheet title="Mein Konto" onClose={() => onClose()}>
      <Facts
        rows={[
          ["Name", user.name],
          ["Benutzername", user.login],
          ["Rolle", ROLE_LABELS[user.role]],
          ["Version", installation.value?.version],
        ]}
      />
      <Button icon="logout" onClick={signOut}>
        Abmelden
      </Button>
    </Sheet>
  );
}
