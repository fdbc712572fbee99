import type { UtsteinFlow } from "../../generated/UtsteinFlow.ts";
import type { UtsteinGroup } from "../../generated/UtsteinGroup.ts";
import { Facts } from "../../ui/index.ts";
import "./utstein-chart.css";

const DEFINITIONS = [
  ["Kreislaufstillstand", "Reanimationssituation 01 bis 05, also auch Todesfeststellungen."],
  ["Reanimation begonnen", "Reanimationssituation 01."],
  [
    "Kollaps beobachtet",
    "ZCKB nennt einen Beobachter. MIND trennt „unbeobachtet“ nicht von „nicht bekannt“.",
  ],
  [
    "Schockbarer Rhythmus",
    "Erstes EKG Kammerflimmern, oder breite QRS-Tachykardie mit Defibrillation, oder erster Schock durch Ersthelfer oder First Responder.",
  ],
  [
    "Ersthelfer-Reanimation",
    "Ein Ersthelfer hat begonnen (ZCHDM 01), oder die Leitstelle meldet es (TCPRLAIE 01 oder 02).",
  ],
  ["Telefonisch angeleitet", "QMTEL 01."],
  ["Jemals ROSC", "ROSC 02."],
  ["Aufnahme mit ROSC", "KHAUF 02."],
] as const;

function Share({ count, of }: { count: number; of: number }) {
  return <span class="small">{of > 0 ? `${Math.round((100 * count) / of)} % von ${of}` : "–"}</span>;
}

function Box(props: { label: string; count: number; of?: number; tone?: string; outcome?: UtsteinGroup }) {
  const { label, count, of, outcome } = props;
  return (
    <div class={`utstein-box tone-${props.tone ?? "info"}`} role="group" aria-label={label}>
      <span>{label}</span>
      <strong>{count}</strong>
      {of !== undefined && <Share count={count} of={of} />}
      {outcome && (
        <span class="small utstein-outcome">
          davon ROSC {outcome.any_rosc}, Aufnahme mit ROSC {outcome.rosc_at_admission}
        </span>
      )}
    </div>
  );
}

export function UtsteinChart({ flow }: { flow: UtsteinFlow }) {
  const { attended, attempted } = flow;
  const group = (label: string, of: UtsteinGroup) => (
    <Box label={label} count={of.count} of={attempted} tone="neutral" outcome={of} />
  );
  return (
    <>
      <ol class="utstein">
        <li>
          <Box label="Kreislaufstillstand" count={attended} />
          <div class="utstein-aside">
            <Box label="Nicht begonnen" count={attended - attempted} of={attended} tone="neutral" />
          </div>
        </li>
        <li>
          <Box label="Reanimation begonnen" count={attempted} of={attended} />
        </li>
        <li class="utstein-groups">
          {group("Kollaps beobachtet", flow.witnessed)}
          {group("Schockbarer Rhythmus", flow.shockable)}
          {group("Ersthelfer-Reanimation", flow.bystander_cpr)}
          {group("Telefonisch angeleitet", flow.telephone_cpr)}
        </li>
        <li>
          <Box label="Jemals ROSC" count={flow.any_rosc} of={attempted} tone="success" />
        </li>
        <li>
          <Box label="Aufnahme mit ROSC" count={flow.rosc_at_admission} of={attempted} tone="success" />
        </li>
      </ol>
      <details>
        <summary>So wird gezählt</summary>
        <div class="stack tight">
          <p class="muted">
            Eigene Definitionen, nicht die des Registers. Die vier Gruppen in der Mitte überschneiden sich.
            Offene Protokolle zählen mit ihrem jetzigen Stand.
          </p>
          <Facts rows={DEFINITIONS} />
        </div>
      </details>
    </>
  );
}
