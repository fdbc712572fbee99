import { useEffect, useRef, useState } from "preact/hooks";
import { Badge, Icon, unitTone } from "../ui/index.ts";
import { crewLink, type DemoAccess, unitLabel } from "./access.ts";

const UNITS = ["nef-1", "rtw-1"];

const STEPS = [
  "Im RTW einen Einsatz beginnen.",
  "Im NEF mit dessen Code beitreten.",
  "Netz ausschalten, zwei verschiedene Geburtsdaten eintragen.",
  "Netz einschalten und den Widerspruch entscheiden.",
];

export function SideBySide({ access }: { access: DemoAccess }) {
  return (
    <main class="demo-crews">
      <h1 class="visually-hidden">NEF und RTW nebeneinander</h1>
      <ol class="demo-steps" aria-label="Zum Ausprobieren">
        {STEPS.map((step) => (
          <li key={step}>{step}</li>
        ))}
      </ol>
      {UNITS.map((unit) => (
        <Tablet key={unit} unit={unit} link={crewLink(access, unit)} pin={access.units[unit]?.pin} />
      ))}
    </main>
  );
}

function Tablet({ unit, link, pin }: { unit: string; link: string; pin: string | undefined }) {
  const frame = useRef<HTMLIFrameElement>(null);
  const [network, setNetwork] = useState(true);
  const tell = () => frame.current?.contentWindow?.postMessage({ network }, location.origin);
  useEffect(tell, [network]);
  const label = unitLabel(unit);
  return (
    <section class="demo-tablet" aria-label={label}>
      <div class="row">
        <Badge tone={unitTone(unit, UNITS)} icon="ambulance">
          {label}
        </Badge>
        <span class="grow muted small">PIN {pin}</span>
        <button
          type="button"
          class="demo-switch"
          role="switch"
          aria-checked={network}
          aria-label={`Netz für ${label}`}
          data-repeatable
          onClick={() => setNetwork(!network)}
        >
          <Icon name={network ? "cloud" : "offline"} />
          Netz
          <span class="demo-switch-track" />
        </button>
      </div>
      <iframe ref={frame} title={`Tablet des ${label}`} src={link} allow="clipboard-write" onLoad={tell} />
    </section>
  );
}
