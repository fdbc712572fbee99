import type { ComponentType } from "preact";
import type { IconName } from "../../ui/index.ts";

/** The headings of the navigation, in order. */
export const GROUPS = ["Einsätze", "Auswertung", "Register", "Stammdaten", "Zugang"] as const;

/** For `#/quality/a/b?x=1`, the page `quality` gets the segments `a` and `b`. */
export interface PageProps {
  segments: string[];
  query: URLSearchParams;
}

export interface OfficePage {
  /** One or more segments. The longest that matches wins. */
  path: string;
  label: string;
  group: (typeof GROUPS)[number];
  icon?: IconName;
  adminOnly?: boolean;
  load: () => Promise<ComponentType<PageProps>>;
}
