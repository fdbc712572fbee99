import { Button, Facts, present, Sheet, ThemeSwitch } from "../ui/index.ts";
import { PasswordSheet, TotpOffSheet, TotpOnSheet } from "./own-credentials.tsx";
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
        <span class="account-name">{account.value?.name}</span>
      </Button>
    </div>
  );
}

function OwnAccount({ onClose }: { onClose: () => void }) {
  const user = account.value;
  if (!user) return null;
  const Totp = user.has_totp ? TotpOffSheet : TotpOnSheet;
  return (
    <Sheet title="Mein Konto" onClose={() => onClose()}>
      <Facts
        rows={[
          ["Name", user.name],
          ["Anmeldename", user.login],
          ["Rolle", ROLE_LABELS[user.role]],
          ["Einmalcodes", user.has_totp ? "eingeschaltet" : "ausgeschaltet"],
          ["Version", installation.value?.version],
        ]}
      />
      <div class="columns own-credentials">
        <Button icon="lock" onClick={() => void present((close) => <PasswordSheet onClose={close} />)}>
          Passwort ändern
        </Button>
        <Button icon="qr" onClick={() => void present((close) => <Totp onClose={close} />)}>
          Einmalcodes {user.has_totp ? "ausschalten" : "einschalten"}
        </Button>
      </div>
      <Button variant="primary" icon="logout" onClick={signOut}>
        Abmelden
      </Button>
    </Sheet>
  );
}
