import { useState } from "preact/hooks";
import type { TotpOffer } from "../generated/TotpOffer.ts";
import { TextField, toast } from "../ui/index.ts";
import { QrCode } from "../ui/qr-code.tsx";
import { fieldError, FormSheet } from "./form.tsx";
import { TotpField } from "./login.tsx";
import { useNewPassword } from "./new-password.tsx";
import { Await, useLoaded } from "./requests.tsx";
import { api, changePassword, refreshAccount } from "./session.ts";

interface Closable {
  onClose: () => void;
}

function CurrentPassword(props: {
  label: string;
  autofocus?: boolean;
  value: string;
  onInput: (password: string) => void;
}) {
  return <TextField type="password" autocomplete="current-password" required autofocus {...props} />;
}

export function PasswordSheet({ onClose }: Closable) {
  const [current, setCurrent] = useState("");
  const chosen = useNewPassword();
  const submit = async () => {
    await changePassword(current, chosen.confirmed());
    onClose();
    toast("Das Passwort ist geändert. Andere Anmeldungen dieses Kontos sind beendet.");
  };
  return (
    <FormSheet title="Passwort ändern" submit="Passwort ändern" onSubmit={submit} onClose={onClose}>
      {(failure) => (
        <>
          <CurrentPassword label="Bisheriges Passwort" value={current} onInput={setCurrent} />
          {chosen.fields("Neues Passwort", fieldError(failure, "password"))}
        </>
      )}
    </FormSheet>
  );
}

export function TotpOnSheet({ onClose }: Closable) {
  const offer = useLoaded(() => api.post<TotpOffer>("/account/totp"));
  const [code, setCode] = useState("");
  const [password, setPassword] = useState("");
  const submit = async () => {
    await api.put("/account/totp", { code: code.replaceAll(" ", ""), password });
    onClose();
    await refreshAccount();
    toast("Einmalcodes sind eingeschaltet.");
  };
  return (
    <FormSheet title="Einmalcodes einschalten" submit="Einschalten" onSubmit={submit} onClose={onClose}>
      <p>Scannen Sie den Code mit einer Authenticator-App, oder tippen Sie dort den Schlüssel ein.</p>
      <Await loaded={offer}>
        {({ uri, secret }) => (
          <>
            <div class="scan-me">
              <QrCode text={uri} label="QR-Code für die Authenticator-App" />
            </div>
            <code class="secret">{secret.replace(/(.{4})(?=.)/g, "$1 ")}</code>
          </>
        )}
      </Await>
      <TotpField value={code} onInput={setCode} />
      <CurrentPassword label="Passwort" autofocus={false} value={password} onInput={setPassword} />
    </FormSheet>
  );
}

export function TotpOffSheet({ onClose }: Closable) {
  const [password, setPassword] = useState("");
  const submit = async () => {
    await api.delete("/account/totp", { password });
    onClose();
    await refreshAccount();
    toast("Einmalcodes sind ausgeschaltet.");
  };
  return (
    <FormSheet
      title="Einmalcodes ausschalten"
      submit="Ausschalten"
      danger
      onSubmit={submit}
      onClose={onClose}
    >
      <p>Danach genügt das Passwort allein, um sich anzumelden.</p>
      <CurrentPassword label="Passwort" value={password} onInput={setPassword} />
    </FormSheet>
  );
}
