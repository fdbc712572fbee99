import type { Catalogue } from "../generated/Catalogue.ts";
import type { PhysicianSent } from "../generated/PhysicianSent.ts";
import { Badge, Facts } from "../ui/index.ts";
import "./alarm.css";
import { termsIn } from "./keyword-search.ts";

export const PHYSICIAN_LABELS: Record<PhysicianSent, string> = {
  yes: "mit Notarzt",
  no: "ohne Notarzt",
  conditional: "Notarzt bedingt",
  unknown: "",
};

interface KeywordLineProps {
  code: string;
  label?: string | null;
  physician?: PhysicianSent;
}

export function KeywordLine({ code, label, physician = "unknown" }: KeywordLineProps) {
  return (
    <p class="row">
      <strong class="keyword-code">{code}</strong>
      {label && <span>{label}</span>}
      {physician !== "unknown" && (
        <Badge tone={physician === "no" ? "neutral" : "warning"}>{PHYSICIAN_LABELS[physician]}</Badge>
      )}
    </p>
  );
}

/** What the fixed words of an alarm text mean. */
export function Glossary({ text, catalogues }: { text: string; catalogues: readonly Catalogue[] }) {
  const terms = termsIn(text, catalogues);
  if (terms.length === 0) return null;
  return (
    <div class="muted small">
      <Facts rows={terms.map(({ term, also, meaning }) => [[term, ...also].join(" / "), meaning])} />
    </div>
  );
}
