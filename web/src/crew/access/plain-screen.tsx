import type { ComponentChildren } from "preact";
import { AppBar } from "../../ui/index.ts";

interface Props {
  title: string;
  /** At the end of the bar. */
  status?: ComponentChildren;
  children: ComponentChildren;
}

/** The frame of the screens that come before any mission. */
export function PlainScreen({ title, status, children }: Props) {
  return (
    <>
      <AppBar title="Rendezvous">{status}</AppBar>
      <main class="page plain-screen">
        <h1>{title}</h1>
        {children}
      </main>
    </>
  );
}
