import { signal } from "@preact/signals";
import { AppBar, Badge, Banner, mountPage, Tabs, ThemeSwitch } from "../ui/index.ts";
import { readAccess } from "./access.ts";
import "./demo.css";
import { SideBySide } from "./side-by-side.tsx";
import { Start } from "./start.tsx";

const CREWS = "#/crews";
const readView = () => ({ access: readAccess(), crews: location.hash === CREWS });
const view = signal(readView());
addEventListener("hashchange", () => (view.value = readView()));

function Demo() {
  const { access, crews } = view.value;
  const tabs = [
    { href: "#/", label: "Start", current: !crews },
    { href: CREWS, label: "Zwei Besatzungen", current: crews },
  ];
  return (
    <div class={crews ? "demo fills-screen" : "demo"}>
      <AppBar title="Rendezvous">
        {access && <Tabs label="Demo" tabs={tabs} />}
        <Badge tone="warning">Demo: erfundene Daten</Badge>
        <ThemeSwitch />
      </AppBar>
      {!access ? (
        <NoAccess />
      ) : crews ? (
        <SideBySide access={access} />
      ) : (
        <Start access={access} crewsHref={CREWS} />
      )}
    </div>
  );
}

function NoAccess() {
  return (
    <main class="page narrow">
      <h1>Demo</h1>
      <Banner title="In diesem Link fehlt der Zugang">
        Starten Sie <code>rendezvous demo</code> und öffnen Sie den ganzen Link zur Startseite, den der Befehl
        ausgibt.
      </Banner>
    </main>
  );
}

mountPage(<Demo />);
