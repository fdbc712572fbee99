import type { ComponentChildren } from "preact";
import { useEffect } from "preact/hooks";
import type { Account } from "../generated/Account.ts";
import type { Role } from "../generated/Role.ts";
import { Banner, Button, closeOverlays, Logo, ThemeSwitch } from "../ui/index.ts";
import "./account.css";
import { LoginForm, SetupForm } from "./login.tsx";
import { Await, useLoaded } from "./requests.tsx";
import { account, installation, onSessionChange, resumeSession, ROLE_LABELS, signOut } from "./session.ts";

const HOMES: Record<Role, string> = {
  admin: "/office/",
  office: "/office/",
  dispatch: "/dispatch/",
  hospital: "/hospital/",
};

interface SignedInProps {
  title: string;
  roles: readonly Role[];
  children: ComponentChildren;
}

/** Shows its children to an account with one of the roles, and the way in to everyone else. */
export function SignedIn({ title, roles, children }: SignedInProps) {
  const resumed = useLoaded(() => resumeSession().then(() => true));
  const user = account.value;
  useEffect(() => onSessionChange(() => void resumed.reload()), []);
  // A dialog with patient data must not outlive the session that opened it.
  useEffect(() => closeOverlays, [user?.id]);
  // An unattended screen, such as a hospital's board, comes back by itself after an outage.
  useEffect(() => {
    if (resumed.error === undefined) return;
    const retry = setTimeout(resumed.reload, 5000);
    return () => clearTimeout(retry);
  }, [resumed.error]);

  if (user && roles.includes(user.role)) return <div key={user.id}>{children}</div>;
  return (
    <main class="entrance">
      <div class="entrance-brand">
        <Logo size={40} />
        <h1>
          Rendezvous <span class="muted">{title}</span>
        </h1>
        <ThemeSwitch />
      </div>
      <div class="card">
        <Await loaded={resumed}>
          {() => {
            if (user) return <WrongRole user={user} />;
            return installation.value?.needs_setup ? <SetupForm /> : <LoginForm />;
          }}
        </Await>
      </div>
      <p class="muted small">
        Im Fahrzeug geht es <a href="/">zur Einsatzdokumentation</a>
      </p>
    </main>
  );
}

function WrongRole({ user }: { user: Account }) {
  return (
    <>
      <Banner tone="warning" title="Diese Seite ist für eine andere Rolle">
        Das Konto „{user.login}“ hat die Rolle {ROLE_LABELS[user.role]}.
      </Banner>
      <Button variant="primary" href={HOMES[user.role]}>
        Zur Seite {ROLE_LABELS[user.role]}
      </Button>
      <Button onClick={signOut}>Mit anderem Konto anmelden</Button>
    </>
  );
}
