import type { ComponentChildren } from "preact";
import { Facts } from "../../ui/index.ts";
import type { FactRow } from "../facts.tsx";

/** With `whole`, it is not split between pages. */
export function Section(props: { title: string; whole?: boolean; children: ComponentChildren }) {
  return (
    <section class={props.whole ? "protocol-section whole" : "protocol-section"}>
      <h3>{props.title}</h3>
      {props.children}
    </section>
  );
}

/** Left out if no row has a value. */
export function FactSection({ title, rows }: { title: string; rows: readonly FactRow[] }) {
  if (rows.every(([, value]) => value === undefined)) return null;
  return (
    <Section title={title}>
      <Facts rows={rows} />
    </Section>
  );
}
