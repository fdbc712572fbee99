import { useState } from "preact/hooks";
import { isProblem } from "../api/index.ts";
import { Banner, TextField } from "../ui/index.ts";
import { fieldError, Form } from "./form.tsx";
import { useNewPassword } from "./new-password.tsx";
import { ProfileField } from "./profile-field.tsx";
import { expired, installation, setUp, signIn, takeFromLink } from "./session.ts";

export function LoginForm() {
  const [login, setLogin] = useState("");
  const [password, setPassword] = useState("");
  const [totp, setTotp] = useState<string>();

  const submit = async () => {
    try {
      await signIn(login.trim(), password, totp?.replaceAll(" ", ""));
    } catch (error) {
      if (totp !== undefined || !isProblem(error, "totp-required")) throw error;
      setTotp("");
    }
  };
  return (
    <>
      <h2>Anmelden</h2>
      {expired.value && <Banner tone="warning">Die Anmeldung gilt nicht mehr. Bitte neu anmelden.</Banner>}
      {installation.value?.demo && (
        <Banner>Dies ist eine Demo. Die Links in jede Rolle stehen in der Ausgabe des Servers.</Banner>
      )}
      <Form submit="Anmelden" onSubmit={submit}>
        <TextField
          label="Anmeldename"
          autocomplete="username"
          autocapitalize="off"
          required
          value={login}
          onInput={setLogin}
        />
        <TextField
          label="Passwort"
          type="password"
          autocomplete="current-password"
          required
          value={password}
          onInput={setPassword}
        />
        {totp !== undefined && (
          <div ref={focusInput}>
            <TotpField value={totp} onInput={setTotp} />
          </div>
        )}
      </Form>
    </>
  );
}

function focusInput(around: HTMLElement | null): void {
  around?.querySelector("input")?.focus();
}

export function TotpField(props: { value: string; error?: string; onInput: (code: string) => void }) {
  return (
    <TextField
      label="Einmalcode"
      hint="Die sechs Ziffern aus Ihrer Authenticator-App."
      inputMode="numeric"
      autocomplete="one-time-code"
      required
      {...props}
    />
  );
}

export function SetupForm() {
  const [code, setCode] = useState(() => takeFromLink("setup") ?? "");
  const [name, setName] = useState("");
  const [login, setLogin] = useState("");
  const [profile, setProfile] = useState(installation.value?.profile ?? "");
  const password = useNewPassword();
  const submit = async () => setUp({ code, name, login, password: password.confirmed(), profile });
  return (
    <>
      <h2>Willkommen</h2>
      <p>Dieser Server ist neu. Legen Sie das erste Konto an; es darf alles verwalten.</p>
      <Form submit="Konto anlegen" onSubmit={submit}>
        {(failure) => (
          <>
            <TextField
              label="Einrichtungscode"
              hint="Der Server nennt ihn beim Start."
              error={fieldError(failure, "code")}
              required
              value={code}
              onInput={setCode}
            />
            <TextField
              label="Ihr Name"
              autocomplete="name"
              error={fieldError(failure, "name")}
              required
              value={name}
              onInput={setName}
            />
            <TextField
              label="Anmeldename"
              autocomplete="username"
              autocapitalize="off"
              error={fieldError(failure, "login")}
              required
              value={login}
              onInput={setLogin}
            />
            {password.fields("Passwort", fieldError(failure, "password"))}
            <ProfileField value={profile} error={fieldError(failure, "profile")} onChange={setProfile} />
          </>
        )}
      </Form>
    </>
  );
}
