import { type ComponentChildren, Fragment } from "preact";
import { type Action, useAction } from "./button.tsx";
import { Icon, type IconName, Logo } from "./icon.tsx";
import type { Tone } from "./status.tsx";

/** The top of a page. The page supplies its own `<main class="page">` and `<h1>`. */
export function AppBar({ title, children }: { title: ComponentChildren; children?: ComponentChildren }) {
  return (
    <header class="app-bar no-print">
      <div class="app-bar-title">
        <Logo />
        {title}
      </div>
      {children}
    </header>
  );
}

interface CardProps {
  title?: ComponentChildren;
  icon?: IconName;
  /** Buttons or badges beside the title. */
  action?: ComponentChildren;
  class?: string;
  children?: ComponentChildren;
}

export function Card({ title, icon, action, children, ...props }: CardProps) {
  return (
    <section class={`card ${props.class ?? ""}`}>
      {title && (
        <div class="card-head">
          {icon && <Icon name={icon} />}
          <h2>{title}</h2>
          {action}
        </div>
      )}
      {children}
    </section>
  );
}

interface Tab {
  href: string;
  label: ComponentChildren;
  icon?: IconName;
  current: boolean;
}

export function Tabs({ label, tabs }: { label: string; tabs: readonly Tab[] }) {
  return (
    <nav class="tabs no-print" aria-label={label}>
      {tabs.map((tab) => (
        <a key={tab.href} href={tab.href} aria-current={tab.current ? "page" : undefined}>
          {tab.icon && <Icon name={tab.icon} size={20} />}
          {tab.label}
        </a>
      ))}
    </nav>
  );
}

interface ListRowProps {
  title: ComponentChildren;
  detail?: ComponentChildren;
  icon?: IconName;
  tone?: Tone;
  /** Badges or text at the end; nothing to tap if the row itself is. */
  end?: ComponentChildren;
  href?: string;
  onClick?: Action;
}

/** One line of a `<ul class="list">`. With `href` or `onClick` the whole line is the target. */
export function ListRow({ title, detail, icon, tone, end, href, onClick }: ListRowProps) {
  const { run } = useAction(onClick);
  const classes = tone ? `list-row tone-${tone}` : "list-row";
  const content = (
    <>
      {icon && <Icon name={icon} />}
      <span class="grow">
        <span class="list-row-title">{title}</span>
        {detail && <span class="list-row-detail">{detail}</span>}
      </span>
      {end}
      {(href || onClick) && <Icon name="forward" size={18} />}
    </>
  );
  if (href)
    return (
      <li>
        <a class={classes} href={href} onClick={run}>
          {content}
        </a>
      </li>
    );
  if (onClick)
    return (
      <li>
        <button class={classes} type="button" onClick={run}>
          {content}
        </button>
      </li>
    );
  return <li class={classes}>{content}</li>;
}

/** Labels with their values. Rows without a value are left out. */
export function Facts({ rows }: { rows: readonly (readonly [label: string, value: ComponentChildren])[] }) {
  return (
    <dl class="facts">
      {rows
        .filter(([, value]) => value != null && value !== "" && value !== false)
        .map(([label, value]) => (
          <Fragment key={label}>
            <dt>{label}</dt>
            <dd>{value}</dd>
          </Fragment>
        ))}
    </dl>
  );
}

/** Takes `<thead>` and `<tbody>`, and scrolls sideways when it is too wide. Class `number` aligns a cell right. */
export function Table({ label, children }: { label: string; children: ComponentChildren }) {
  return (
    <div class="table-scroll" role="group" aria-label={label} tabIndex={0}>
      <table class="table" aria-label={label}>
        {children}
      </table>
    </div>
  );
}
