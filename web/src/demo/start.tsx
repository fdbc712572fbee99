import type { ComponentChildren } from "preact";
import { Button, Card, Icon, type IconName } from "../ui/index.ts";
import { accountLink, crewLink, type DemoAccess, unitLabel } from "./access.ts";
import { InventedYear } from "./invented-year.tsx";

export function Start({ access, crewsHref }: { access: DemoAccess; crewsHref: string }) {
  const units = Object.entries(access.units);
  const pins = [...new Set(units.map(([, { pin }]) => pin))];
  return (
    <main class="page demo-start">
      <div class="demo-hero">
        <div class="stack">
          <h1>
            Zwei Besatzungen.
            <br />
            Ein Protokoll.
          </h1>
          <p>
            NEF und RTW dokumentieren gemeinsam, mit und ohne Netz. Jede Angabe wird einmal erfasst, und am
            Ende hat jedes Fahrzeug seinen MIND-Datensatz.
          </p>
          <div class="row">
            <Button variant="primary" large href={crewsHref}>
              NEF und RTW nebeneinander
              <Icon name="forward" />
            </Button>
          </div>
        </div>
        <Rendezvous />
      </div>

      <div class="columns demo-roles">
        <Role
          icon="ambulance"
          title="Besatzung"
          text={`Die App auf dem Tablet. Die PIN ist ${pins.join(" oder ")}.`}
        >
          {units.map(([unit]) => (
            <NewTab key={unit} href={crewLink(access, unit)} label={unitLabel(unit)} />
          ))}
        </Role>
        <Role icon="alarm" title="Leitstelle" text="Fahrzeuge alarmieren und Statuszeiten melden.">
          <NewTab href={accountLink(access, "dispatch")} label="Leitstelle öffnen" />
        </Role>
        <Role icon="hospital" title="Klinik" text="Sehen, wer angemeldet ist und wann er eintrifft.">
          <NewTab href={accountLink(access, "hospital")} label="Klinik öffnen" />
        </Role>
        <Role icon="checklist" title="Verwaltung" text="Arbeitsliste, Export, Qualität und Stammdaten.">
          <NewTab href={accountLink(access, "office")} label="Verwaltung öffnen" />
        </Role>
      </div>

      <InventedYear access={access} />
    </main>
  );
}

function Role(props: { icon: IconName; title: string; text: string; children: ComponentChildren }) {
  return (
    <Card icon={props.icon} title={props.title}>
      <p class="muted grow">{props.text}</p>
      <div class="row">{props.children}</div>
    </Card>
  );
}

function NewTab({ href, label }: { href: string; label: string }) {
  return (
    <a class="button" href={href} target="_blank" rel="noreferrer">
      {label}
    </a>
  );
}

/** Two routes that meet at the patient, and go on as one record. */
function Rendezvous() {
  return (
    <svg class="demo-picture" viewBox="0 0 440 220" aria-hidden="true">
      <g class="tone-unit-0">
        <path d="M84 44h20c64 0 44 66 108 66" />
        <rect x="4" y="22" width="80" height="44" rx="12" />
        <text x="44" y="50">
          NEF
        </text>
      </g>
      <g class="tone-unit-1">
        <path d="M84 176h20c64 0 44-66 108-66" />
        <rect x="4" y="154" width="80" height="44" rx="12" />
        <text x="44" y="182">
          RTW
        </text>
      </g>
      <g class="tone-info">
        <path d="M212 110h30l14-44 22 88 14-44h48" />
        <circle cx="212" cy="110" r="9" />
        <rect x="340" y="52" width="92" height="116" rx="12" />
        <path d="M360 80h52M360 100h52M360 120h26M384 144l8 8 16-18" />
      </g>
    </svg>
  );
}
