import { useState } from "preact/hooks";
import { TextField } from "../ui/index.ts";

export const PASSWORD_HINT = "Mindestens 12 Zeichen. Mehrere Wörter sind leicht zu merken.";

/** A password typed twice. */
export function useNewPassword() {
  const [password, setPassword] = useState("");
  const [repeated, setRepeated] = useState("");
  const shared = { type: "password", autocomplete: "new-password", required: true } as const;
  return {
    confirmed(): string {
      if (password !== repeated) throw new Error("Die beiden Passwörter sind nicht gleich.");
      return password;
    },
    fields: (label: string, error: string | undefined) => (
      <>
        <TextField
          {...shared}
          {...{ label, error }}
          hint={PASSWORD_HINT}
          value={password}
          onInput={setPassword}
        />
        <TextField {...shared} label={`${label} wiederholen`} value={repeated} onInput={setRepeated} />
      </>
    ),
  };
}
