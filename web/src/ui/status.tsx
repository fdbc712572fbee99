import type { ComponentChildren } from "preact";
import { Icon, type IconName } from "./icon.tsx";

export type Tone = "neutral" | "info" | "success" | "warning" | "danger" | "disputed";
export type UnitTone = `unit-${0 | 1 | 2 | 3}`;

const UNIT_TONES: readonly UnitTone[] = ["unit-0", "unit-1", "unit-2", "unit-3"];

/** A unit's colour among the units of one record, the same on every device. As CSS: `var(--unit-0)`. */
export function unitTone(unit: string, units: readonly string[]): UnitTone {
  const position = [...new Set([...units, unit])].sort().indexOf(unit);
  return UNIT_TONES[position % UNIT_TONES.length] ?? "unit-0";
}

export function Badge(props: { tone?: Tone | UnitTone; icon?: IconName; children: ComponentChildren }) {
  return (
    <span class={`badge tone-${props.tone ?? "neutral"}`}>
      {props.icon && <Icon name={props.icon} size={16} />}
      {props.children}
    </span>
  );
}

/** The mark of a value on which the crews disagree. */
export function DisputedBadge() {
  return (
    <Badge tone="disputed" icon="disputed">
      strittig
    </Badge>
  );
}

const BANNER_ICONS: Record<Tone, IconName> = {
  neutral: "info",
  info: "info",
  success: "check",
  warning: "warning",
  danger: "warning",
  disputed: "disputed",
};

interface BannerProps {
  tone?: Tone;
  icon?: IconName;
  title?: string;
  /** Buttons at the end. */
  action?: ComponentChildren;
  children?: ComponentChildren;
}

export function Banner({ tone = "info", icon, title, action, children }: BannerProps) {
  return (
    <div class={`banner tone-${tone}`} role={tone === "danger" ? "alert" : "status"}>
      <Icon name={icon ?? BANNER_ICONS[tone]} />
      <div class="banner-text">
        {title && <strong class="banner-title">{title}</strong>}
        {children}
      </div>
      {action}
    </div>
  );
}

export function EmptyState(props: { icon?: IconName; title: string; children?: ComponentChildren }) {
  return (
    <div class="empty">
      {props.icon && <Icon name={props.icon} size={36} />}
      <strong>{props.title}</strong>
      {props.children}
    </div>
  );
}

export function Loading({ label = "Wird geladen …" }: { label?: string }) {
  return (
    <div class="empty" role="status">
      <span class="spinner" />
      {label}
    </div>
  );
}
