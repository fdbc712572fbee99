import { useState } from "preact/hooks";
import { gate } from "../../device/index.ts";
import { Card, present, Sheet, toast } from "../../ui/index.ts";
import { CodeScanner } from "./code-scanner.tsx";
import { PlainScreen } from "./plain-screen.tsx";
import { invitation } from "../mission/route.ts";

function EnrolmentForm({ code, onEnrolled }: { code: string; onEnrolled: () => void }) {
  const enrol = async (text: string) => {
    const given = (/#enrol=([^&\s]*)/.exec(text)?.[1] ?? text).trim();
    if (given === "") throw new Error("Bitte den Anmeldecode eingeben.");
    await gate.enrol(given);
    onEnrolled();
  };
  return <CodeScanner key={code} label="Anmeldecode" action="Gerät anmelden" initial={code} onCode={enrol} />;
}

export function EnrolmentScreen() {
  const linked = invitation.value?.get("enrol");
  const [code, setCode] = useState("");
  if (linked != null) {
    // Not redeemed by itself: the link may have opened in another browser than the installed app's.
    setCode(linked);
    invitation.value = undefined;
  }
  return (
    <PlainScreen title="Gerät anmelden">
      <Card>
        <p>
          Die Verwaltung gibt für jedes Fahrzeug einen Anmeldecode aus. Er gilt einmal, und das Gerät braucht
          dafür Netz.
        </p>
        <EnrolmentForm code={code} onEnrolled={() => toast("Das Gerät ist angemeldet.")} />
      </Card>
    </PlainScreen>
  );
}

/** After a token has expired or was revoked. */
export async function enrolAgain(code = "") {
  const isDone = await present<boolean>((close) => (
    <Sheet title="Gerät neu anmelden" onClose={() => close(false)}>
      <p>
        Mit einem neuen Code für dasselbe Fahrzeug bleiben alle Einsätze auf dem Gerät, und Ungesendetes wird
        gesendet.
      </p>
      <EnrolmentForm code={code} onEnrolled={() => close(true)} />
    </Sheet>
  ));
  if (isDone) toast("Das Gerät ist wieder angemeldet.");
}
